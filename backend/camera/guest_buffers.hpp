// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <deque>
#include <map>

#include "backend/camera/converter.hpp"
#include "backend/xen/grants.hpp"

namespace transom::backend {

// One frontend's buffers, all of one layout. A buffer gets one frame each time that it is queued.
class GuestBuffers {
public:
    GuestBuffers(Guest &guest, bool allocates) : guest_(guest), allocates_(allocates) {}

    // Destroys those that no longer count.
    void allow(std::uint8_t count, const xencamera_buf_get_layout_resp &layout);

    void create(const xencamera_buf_create_req &request);
    void destroy(std::uint8_t index);
    void queue(std::uint8_t index);
    void dequeue(std::uint8_t index);

    [[nodiscard]] bool any_waiting() const { return !waiting_.empty(); }
    // Writes a frame into the buffer that has waited longest. There must be one.
    xencamera_frame_avail_evt fill(const FrameWriter &write, std::uint32_t sequence);

private:
    struct Buffer {
        Quota::Share share;
        std::unique_ptr<SharedPages> pages;
        std::array<std::uint32_t, XENCAMERA_MAX_PLANE> offsets{};
        bool queued = false;
    };

    Buffer &at(std::uint8_t index);

    Guest &guest_;
    bool allocates_;
    std::uint8_t allowed_ = 0;
    xencamera_buf_get_layout_resp layout_{};
    std::map<std::uint8_t, Buffer> buffers_;
    std::deque<std::uint8_t> waiting_;
};

} // namespace transom::backend
