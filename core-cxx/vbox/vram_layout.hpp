// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/vbox/geometry.hpp"
#include "core-cxx/vbox/protocol.hpp"

namespace transom::vbox {

// How VRAM is shared out. The views are of one size, so no screen's mode limits another's.
//
//     |     view 0    |     view 1    | slack |  adapter information   |
//     | pixels | ring | pixels | ring |       | guest heap | host flags |
class VramLayout {
public:
    static constexpr std::uint32_t page_size = 4096;
    static constexpr std::uint32_t ring_size = 64 * 1024;
    // Holds a 256x256 pointer, yet leaves 32 MiB enough for 3840x2160.
    static constexpr std::uint32_t information_size = 272 * 1024;
    static constexpr std::uint32_t heap_size = information_size - sizeof(HgsmiHostFlags);
    static constexpr Size smallest_screen{640, 480};

    static constexpr std::uint32_t pitch(Size size) { return size.width * bytes_per_pixel; }
    static constexpr std::uint64_t frame_size(Size size)
    {
        return std::uint64_t{size.width} * size.height * bytes_per_pixel;
    }

    // The video memory, in MiB, at which each of `screens` can have this size.
    static std::uint32_t mebibytes_needed(Size size, std::uint32_t screens);

    // Has fewer screens than `monitors`, or none, if they cannot all have the smallest size.
    VramLayout(std::uint32_t vram_size, std::uint32_t monitors);

    std::uint32_t vram_size() const { return vram_size_; }
    std::uint32_t screen_count() const { return screen_count_; }
    std::uint32_t view_size() const { return view_size_; }
    std::uint32_t max_frame_size() const { return view_size_ - ring_size; }
    std::uint32_t view_offset(std::uint32_t screen) const { return screen * view_size_; }
    std::uint32_t ring_offset(std::uint32_t screen) const
    {
        return view_offset(screen) + max_frame_size();
    }
    std::uint32_t heap_offset() const { return vram_size_ - information_size; }
    std::uint32_t host_flags_offset() const { return heap_offset() + heap_size; }

    bool fits(Size size) const { return frame_size(size) <= max_frame_size(); }

private:
    std::uint32_t vram_size_;
    std::uint32_t screen_count_ = 0;
    std::uint32_t view_size_ = ring_size;
};

} // namespace transom::vbox
