// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The packets of Xen's io/displif.h, and of the extension in docs/displif-extension.md. Every byte
// is a named member, so none goes out unset.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "core-cxx/xen/types.hpp"

namespace transom::display {

enum class Operation : std::uint8_t {
    dbuf_create = 0x10,  // XENDISPL_OP_DBUF_CREATE
    dbuf_destroy = 0x11, // XENDISPL_OP_DBUF_DESTROY
    fb_attach = 0x12,    // XENDISPL_OP_FB_ATTACH
    fb_detach = 0x13,    // XENDISPL_OP_FB_DETACH
    set_config = 0x14,   // XENDISPL_OP_SET_CONFIG
    pg_flip = 0x15,      // XENDISPL_OP_PG_FLIP
    get_edid = 0x16,     // XENDISPL_OP_GET_EDID

    set_features = 0xe0, // XENDISPL_OP_SET_FEATURES
    set_cursor = 0xe1,   // XENDISPL_OP_SET_CURSOR
    move_cursor = 0xe2,  // XENDISPL_OP_MOVE_CURSOR
};

enum class EventType : std::uint8_t { pg_flip = 0 }; // XENDISPL_EVT_PG_FLIP
enum class Cookie : std::uint64_t { none = 0 };

inline constexpr std::size_t edid_block_size = 128;                 // XENDISPL_EDID_BLOCK_SIZE
inline constexpr std::size_t edid_max_size = 256 * edid_block_size; // XENDISPL_EDID_MAX_SIZE

// xendispl_dbuf_create_req
struct DbufCreate {
    static constexpr auto operation = Operation::dbuf_create;
    static constexpr std::uint32_t flag_req_alloc = 1; // XENDISPL_DBUF_FLG_REQ_ALLOC

    Cookie dbuf_cookie;
    std::uint32_t width;
    std::uint32_t height;
    std::uint32_t bpp;
    std::uint32_t buffer_sz;
    std::uint32_t flags;
    xen::GrantRef gref_directory;
    std::uint32_t data_ofs;
    std::uint32_t reserved = 0;
};

// xendispl_dbuf_destroy_req
struct DbufDestroy {
    static constexpr auto operation = Operation::dbuf_destroy;

    Cookie dbuf_cookie;
};

// xendispl_fb_attach_req
struct FbAttach {
    static constexpr auto operation = Operation::fb_attach;

    Cookie dbuf_cookie;
    Cookie fb_cookie;
    std::uint32_t width;
    std::uint32_t height;
    std::uint32_t pixel_format;
    std::uint32_t reserved = 0;
};

// xendispl_fb_detach_req
struct FbDetach {
    static constexpr auto operation = Operation::fb_detach;

    Cookie fb_cookie;
};

// xendispl_set_config_req. All zeros switches the connector off.
struct SetConfig {
    static constexpr auto operation = Operation::set_config;

    Cookie fb_cookie = Cookie::none;
    std::uint32_t x = 0;
    std::uint32_t y = 0;
    std::uint32_t width = 0;
    std::uint32_t height = 0;
    std::uint32_t bpp = 0;
    std::uint32_t reserved = 0;
};

// xendispl_rect
struct DamageRect {
    std::uint16_t x;
    std::uint16_t y;
    std::uint16_t width;
    std::uint16_t height;
};

// xendispl_page_flip_req. The damage is in its reserved bytes, and no rectangle means everything.
struct PgFlip {
    static constexpr auto operation = Operation::pg_flip;
    static constexpr std::size_t max_rects = 5; // XENDISPL_MAX_DAMAGE_RECTS

    Cookie fb_cookie;
    std::uint32_t num_rects = 0;
    std::uint32_t reserved = 0;
    std::array<DamageRect, max_rects> rects{};
};

// xendispl_get_edid_req
struct GetEdid {
    static constexpr auto operation = Operation::get_edid;

    std::uint32_t buffer_sz;
    xen::GrantRef gref_directory;
};

// xendispl_set_features_req
struct SetFeatures {
    static constexpr auto operation = Operation::set_features;

    std::uint32_t features;
};

// xendispl_set_cursor_req. All zeros hides the cursor.
struct SetCursor {
    static constexpr auto operation = Operation::set_cursor;
    static constexpr std::uint32_t max_size = 256; // XENDISPL_MAX_CURSOR_SIZE

    Cookie fb_cookie = Cookie::none;
    std::int32_t x = 0;
    std::int32_t y = 0;
    std::uint32_t hot_x = 0;
    std::uint32_t hot_y = 0;
};

// xendispl_move_cursor_req
struct MoveCursor {
    static constexpr auto operation = Operation::move_cursor;

    std::int32_t x;
    std::int32_t y;

    bool operator==(const MoveCursor &) const = default;
};

struct Displif {
    // xendispl_req
    struct Request {
        xen::RequestId id;
        Operation operation;
        std::array<std::uint8_t, 5> reserved;
        std::array<std::uint8_t, 56> body;
    };

    // xendispl_resp
    struct Response {
        xen::RequestId id;
        Operation operation;
        std::uint8_t reserved;
        std::int32_t status;
        std::uint32_t edid_sz;
        std::array<std::uint8_t, 52> unused;

        // xendispl_set_features_resp has its one word in the same place.
        std::uint32_t features() const { return edid_sz; }
    };

    // xendispl_evt
    struct Event {
        std::uint16_t id;
        EventType type;
        std::array<std::uint8_t, 5> reserved;
        Cookie fb_cookie;
        std::array<std::uint8_t, 48> unused;
    };

    static constexpr std::array names = {"DBUF_CREATE", "DBUF_DESTROY", "FB_ATTACH", "FB_DETACH",
                                         "SET_CONFIG",  "PG_FLIP",      "GET_EDID",  "SET_FEATURES",
                                         "SET_CURSOR",  "MOVE_CURSOR"};

    // The extension's operations follow Xen's own.
    static constexpr std::size_t index(Operation operation)
    {
        const auto code = [](Operation of) { return static_cast<std::size_t>(of); };
        constexpr std::size_t xens = code(Operation::get_edid) - code(Operation::dbuf_create) + 1;
        return operation < Operation::set_features
                   ? code(operation) - code(Operation::dbuf_create)
                   : code(operation) - code(Operation::set_features) + xens;
    }

    static constexpr const char *name(Operation operation) { return names[index(operation)]; }

    static constexpr const char *name(EventType type)
    {
        return type == EventType::pg_flip ? "PG_FLIP" : "unknown";
    }
};

template <class Body>
Displif::Request request_of(const Body &body)
{
    static_assert(std::has_unique_object_representations_v<Body>);
    static_assert(sizeof(Body) <= sizeof(Displif::Request::body));
    Displif::Request request{};
    request.operation = Body::operation;
    __builtin_memcpy(request.body.data(), &body, sizeof(body));
    return request;
}

} // namespace transom::display
