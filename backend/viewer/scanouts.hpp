// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <deque>

#include "backend/display/screen.hpp"
#include "backend/viewer/messages.hpp"

namespace transom::backend {

// The buffers that one viewer has lent the daemon to draw into.
class Scanouts : Pinned {
public:
    // Throws Error to refuse it.
    void add(const message::Scanout &layout, Fd memory);
    [[nodiscard]] std::size_t count() const { return buffers_.size(); }

    // Gives what differs from the frame drawn last. Unless that is nothing, the buffer is brought
    // up to date.
    Region draw(std::size_t index, Screen &screen, const ScreenChanges &changes, bool with_cursor);

private:
    struct Buffer : Pinned {
        Buffer(const message::Scanout &layout, Fd memory);

        void sync(std::uint64_t start_or_end) const;

        Fd dma_buf;
        std::shared_ptr<void> mapping;
        Image image;
        Region stale;
    };

    Size size_;
    std::deque<Buffer> buffers_;
    Rect drawn_cursor_;
};

} // namespace transom::backend
