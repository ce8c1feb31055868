// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/vram_layout.hpp"

#include <algorithm>

namespace transom::vbox {
namespace {

constexpr std::uint64_t mebibyte = 1U << 20;

constexpr std::uint64_t view_size_for(Size size)
{
    const std::uint64_t pages =
        (VramLayout::frame_size(size) + VramLayout::page_size - 1) / VramLayout::page_size;
    return pages * VramLayout::page_size + VramLayout::ring_size;
}

} // namespace

std::uint32_t VramLayout::mebibytes_needed(Size size, std::uint32_t screens)
{
    const std::uint64_t bytes = view_size_for(size) * screens + information_size;
    return static_cast<std::uint32_t>((bytes + mebibyte - 1) / mebibyte);
}

VramLayout::VramLayout(std::uint32_t vram_size, std::uint32_t monitors)
    : vram_size_(vram_size / page_size * page_size)
{
    constexpr auto smallest_view = static_cast<std::uint32_t>(view_size_for(smallest_screen));

    if (vram_size_ < information_size)
        return;
    screen_count_ = std::min({monitors, max_screens, heap_offset() / smallest_view});
    if (screen_count_ != 0)
        view_size_ = heap_offset() / screen_count_ / page_size * page_size;
}

} // namespace transom::vbox
