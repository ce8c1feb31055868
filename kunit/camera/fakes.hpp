// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Models of the kernel and of a backend, which check what a frontend asks of them. Pages are
// tiny, so that small pictures cross many of them.
#pragma once

#include "core-cxx/camera/frontend.hpp"
#include "kunit/xen/fake_backend.hpp"

namespace transom::test::camera {

using namespace transom::camera;
using xen::text_of;

inline constexpr std::size_t page = 64;
inline constexpr std::size_t room = 64 * page;
inline constexpr unsigned user_buffers = 8;
inline constexpr std::uint32_t wait_timeout = 20000;

inline constexpr Picture yuyv{fourcc("YUYV"), 32, 16};
inline constexpr Picture nv12{fourcc("NV12"), 20, 12};
inline constexpr Picture mjpeg{fourcc("MJPG"), 32, 16};

constexpr std::uint8_t pixel(std::uint32_t frame, unsigned plane, std::size_t row, std::size_t at)
{
    return static_cast<std::uint8_t>(frame * 31 + plane * 101 + row * 7 + at);
}

constexpr std::uint32_t compressed_size(std::uint32_t frame)
{
    return 100 + frame % 50;
}

// A buffer's pages as the backend sees them: ranges of user space's, and bounce pages.
struct SharedPages {
    Pages plan{};
    std::span<std::uint8_t> bounce_pages = make_array<std::uint8_t>(room);

    std::uint8_t &operator[](std::size_t offset) const;
};

struct FakeKernel : transom_camera_host {
    struct Slot : SharedPages {
        bool shared = false;
        bool mapped = false;
    };

    std::array<Slot, Buffers::limit> slots;
    std::array<bool, user_buffers> queued{};
    std::array<transom_camera_frame, user_buffers> done{};
    unsigned done_count = 0;
    unsigned share_limit = Buffers::limit;
    Errno map_error = Errno::ok;
    unsigned queue_errors = 0;
    unsigned changes = 0;

    FakeKernel();
    unsigned shared() const;
};

enum class BackendKind : std::uint8_t {
    // Like ours.
    lenient,
    // Keeps planes inside the layout's size, and wants buffers destroyed before they are given up.
    strict,
    camera_be,
};

struct FakeBackend {
    struct Buffer {
        bool created, queued, filled;
        std::uint32_t queue_order;
        std::array<std::uint32_t, max_planes> offsets;
    };

    explicit FakeBackend(FakeKernel &guest) : kernel(guest) {}

    FakeKernel &kernel;
    FakeBackendChannel<Protocol> channel;
    BackendKind kind = BackendKind::lenient;
    Config config{yuyv, 0, 0, 0, 0, {}, {30, 1}};
    std::uint32_t row_padding = 0;
    std::uint32_t plane_padding = 0;
    std::array<CtrlEnum, 4> ranges{};
    std::array<std::int64_t, 4> values{10, 20, 30, 40};
    std::optional<Operation> refuses;
    // Another guest has the camera.
    bool format_is_fixed = false;

    std::array<Buffer, Buffers::limit> buffers{};
    std::array<unsigned, 15> seen{};
    unsigned allowed = 0;
    bool claimed = false;
    bool streaming = false;
    bool rate_was_set = false;
    std::uint32_t sequence = 0;
    std::uint32_t queue_count = 0;

    unsigned count(Operation operation) const { return seen[static_cast<unsigned>(operation)]; }
    unsigned created() const;
    Layout layout() const;
    void restart();
    // Answers one request, if there is one.
    bool serve();
    void capture(std::optional<std::uint32_t> used_sz = {});
    void announce(std::uint8_t index, std::uint32_t used_sz, std::uint32_t number);
    void change(CtrlType type, std::int64_t value);

private:
    Errno execute(const Request &request, Body &answer);
    Errno reserve(std::uint8_t count, Body &answer);
    Errno create(const BufCreate &request);
    Errno destroy(std::uint8_t index);
};

} // namespace transom::test::camera
