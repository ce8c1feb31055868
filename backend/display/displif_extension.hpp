// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What docs/displif-extension.md adds to Xen's io/displif.h, spelt as that header would spell it.
#pragma once

#include <cstdint>

#define XENDISPL_FIELD_FEATURE_DAMAGE "feature-damage"
#define XENDISPL_FIELD_FEATURE_CURSOR "feature-cursor"

#define XENDISPL_OP_SET_FEATURES 0xe0
#define XENDISPL_OP_SET_CURSOR 0xe1
#define XENDISPL_OP_MOVE_CURSOR 0xe2

#define XENDISPL_FEATURE_DAMAGE (1U << 0)
#define XENDISPL_FEATURE_CURSOR (1U << 1)

#define XENDISPL_MAX_DAMAGE_RECTS 5
#define XENDISPL_MAX_CURSOR_SIZE 256

struct xendispl_set_features_req {
    std::uint32_t features;
};

struct xendispl_set_features_resp {
    std::uint32_t features;
};

struct xendispl_rect {
    std::uint16_t x;
    std::uint16_t y;
    std::uint16_t width;
    std::uint16_t height;
};

struct xendispl_page_flip_damage_req {
    std::uint64_t fb_cookie;
    std::uint32_t num_rects;
    std::uint32_t reserved;
    xendispl_rect rects[XENDISPL_MAX_DAMAGE_RECTS];
};

struct xendispl_set_cursor_req {
    std::uint64_t fb_cookie;
    std::int32_t x;
    std::int32_t y;
    std::uint32_t hot_x;
    std::uint32_t hot_y;
};

struct xendispl_move_cursor_req {
    std::int32_t x;
    std::int32_t y;
};
