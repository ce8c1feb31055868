// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The packets of Xen's xen/io/cameraif.h, version 1.
#pragma once

#include <array>
#include <cstdint>
#include <type_traits>

#include "core-cxx/camera/camera.h"
#include "core-cxx/xen/types.hpp"

namespace transom::camera {

inline constexpr unsigned max_planes = TRANSOM_CAMERA_MAX_PLANES;

// XENCAMERA_OP_*
enum class Operation : std::uint8_t {
    config_set,
    config_get,
    config_validate,
    frame_rate_set,
    buf_get_layout,
    buf_request,
    buf_create,
    buf_destroy,
    buf_queue,
    buf_dequeue,
    ctrl_enum,
    ctrl_set,
    ctrl_get,
    stream_start,
    stream_stop,
};

// XENCAMERA_EVT_*
enum class EventType : std::uint8_t { frame_avail, ctrl_change };
// XENCAMERA_CTRL_*
enum class CtrlType : std::uint8_t { brightness, contrast, saturation, hue };
// XENCAMERA_CTRL_FLG_RO, _WO and _VOLATILE
enum CtrlFlag : std::uint32_t { read_only = 1, write_only = 2, is_volatile = 4 };

// xencamera_frame_rate_req
using Fraction = transom_camera_fraction;

// xencamera_config_req
struct Picture {
    std::uint32_t fourcc;
    std::uint32_t width;
    std::uint32_t height;

    bool operator==(const Picture &) const = default;
};

// xencamera_config_resp
struct Config {
    Picture picture;
    std::uint32_t colorspace;
    std::uint32_t xfer_func;
    std::uint32_t ycbcr_enc;
    std::uint32_t quantization;
    Fraction displ_asp_ratio;
    Fraction rate;
};

// xencamera_buf_get_layout_resp
struct Layout {
    std::uint8_t num_planes;
    std::array<std::uint8_t, 3> reserved;
    std::uint32_t size;
    std::array<std::uint32_t, max_planes> plane_size;
    std::array<std::uint32_t, max_planes> plane_stride;
};

// xencamera_buf_create_req
struct BufCreate {
    std::uint8_t index;
    std::array<std::uint8_t, 3> reserved;
    std::array<std::uint32_t, max_planes> plane_offset;
    xen::GrantRef gref_directory;
};

// xencamera_ctrl_value
struct CtrlValue {
    CtrlType type;
    std::array<std::uint8_t, 7> reserved;
    std::int64_t value;
};

// xencamera_ctrl_enum_resp
struct CtrlEnum {
    std::uint8_t index;
    CtrlType type;
    std::array<std::uint8_t, 2> reserved;
    std::uint32_t flags;
    std::int64_t min;
    std::int64_t max;
    std::int64_t step;
    std::int64_t def_val;
};

// xencamera_frame_avail_evt
struct FrameAvail {
    std::uint8_t index;
    std::array<std::uint8_t, 3> reserved;
    std::uint32_t used_sz;
    std::uint32_t seq_num;
};

// What follows a packet's header. The bytes that its content leaves over are zero.
struct alignas(8) Body {
    std::array<std::uint8_t, 56> bytes;

    template <class T>
    static Body of(const T &content)
    {
        static_assert(sizeof(T) <= sizeof(bytes) && std::has_unique_object_representations_v<T>);
        Body body{};
        __builtin_memcpy(body.bytes.data(), &content, sizeof(T));
        return body;
    }

    template <class T>
    T as() const
    {
        static_assert(sizeof(T) <= sizeof(bytes));
        T content;
        __builtin_memcpy(&content, bytes.data(), sizeof(T));
        return content;
    }
};

// xencamera_req
struct Request {
    xen::RequestId id;
    Operation operation;
    std::array<std::uint8_t, 5> reserved;
    Body body;
};

// xencamera_resp
struct Response {
    xen::RequestId id;
    Operation operation;
    std::uint8_t reserved;
    std::int32_t status;
    Body body;
};

// xencamera_evt
struct Event {
    std::uint16_t id;
    EventType type;
    std::array<std::uint8_t, 5> reserved;
    Body body;
};

template <class T = std::uint8_t>
Request request(Operation operation, const T &content = {})
{
    return {{}, operation, {}, Body::of(content)};
}

struct Protocol {
    using Request = camera::Request;
    using Response = camera::Response;
    using Event = camera::Event;

    static const char *name(Operation operation)
    {
        static constexpr const char *names[] = {
            "CONFIG_SET",  "CONFIG_GET", "CONFIG_VALIDATE", "FRAME_RATE_SET", "BUF_GET_LAYOUT",
            "BUF_REQUEST", "BUF_CREATE", "BUF_DESTROY",     "BUF_QUEUE",      "BUF_DEQUEUE",
            "CTRL_ENUM",   "CTRL_SET",   "CTRL_GET",        "STREAM_START",   "STREAM_STOP"};
        return operation <= Operation::stream_stop ? names[static_cast<unsigned>(operation)]
                                                   : "an unknown operation";
    }

    static const char *name(EventType type)
    {
        static constexpr const char *names[] = {"FRAME_AVAIL", "CTRL_CHANGE"};
        return type <= EventType::ctrl_change ? names[static_cast<unsigned>(type)] : "unknown";
    }
};

} // namespace transom::camera
