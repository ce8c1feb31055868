// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/camera/source.hpp"

namespace transom::backend {

// Picks the frames for a guest that wants fewer than the camera makes. It goes by the clock and
// not by a count, because a webcam slows down in dim light.
class FramePacer {
public:
    explicit FramePacer(FrameRate wanted) : wanted_(wanted) {}

    // 30 and 30000/1001 count as one rate.
    [[nodiscard]] bool drops_frames_of(FrameRate camera) const
    {
        return wanted_.hertz() < 0.995 * camera.hertz();
    }

    bool takes_frame_at(Clock::time_point now, FrameRate camera)
    {
        if (!drops_frames_of(camera))
            return true;
        const Clock::time_point due = next_.value_or(now);
        if (now + camera.interval() / 2 < due)
            return false;
        // After a stall there is no burst to catch up.
        next_ = std::max(due, now - camera.interval()) + wanted_.interval();
        return true;
    }

private:
    FrameRate wanted_;
    std::optional<Clock::time_point> next_;
};

} // namespace transom::backend
