// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdint>
#include <optional>

namespace transom::camera {

// Turns a backend's frame numbers into V4L2's, which start at zero, keep the backend's gaps, and
// go on counting when the backend starts again.
class Sequence {
public:
    void start()
    {
        next_ = 0;
        resume();
    }

    void resume() { last_.reset(); }

    // An event can be seen twice when the event page's index wraps.
    bool is_repeat(std::uint32_t number) const { return last_ && *last_ - number < repeat_window; }

    // How many frames were lost before this one.
    std::uint32_t gap_before(std::uint32_t number) const
    {
        const std::uint32_t gap = last_ ? number - *last_ - 1 : 0;
        return gap < largest_gap ? gap : 0;
    }

    std::uint32_t take(std::uint32_t number)
    {
        next_ += gap_before(number);
        last_ = number;
        return next_++;
    }

private:
    static constexpr std::uint32_t repeat_window = 64;
    static constexpr std::uint32_t largest_gap = 1U << 30;

    std::optional<std::uint32_t> last_;
    std::uint32_t next_ = 0;
};

} // namespace transom::camera
