// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The packets of Xen's io/displif.h. Every byte is a named member, so none goes out unset.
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

// xendispl_page_flip_req
struct PgFlip {
    static constexpr auto operation = Operation::pg_flip;

    Cookie fb_cookie;
};

// xendispl_get_edid_req
struct GetEdid {
    static constexpr auto operation = Operation::get_edid;

    std::uint32_t buffer_sz;
    xen::GrantRef gref_directory;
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
                                         "SET_CONFIG",  "PG_FLIP",      "GET_EDID"};

    static constexpr std::size_t index(Operation operation)
    {
        return static_cast<std::size_t>(operation) -
               static_cast<std::size_t>(Operation::dbuf_create);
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
    Displif::Request request{};
    request.operation = Body::operation;
    __builtin_memcpy(request.body.data(), &body, sizeof(body));
    return request;
}

} // namespace transom::display
