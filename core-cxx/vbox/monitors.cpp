// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/monitors.hpp"

#include <algorithm>

namespace transom::vbox {
namespace {

constexpr Size default_size{1024, 768};
constexpr std::uint32_t smallest_hint = 32;

bool is_within(Size size, std::uint32_t least)
{
    return std::min(size.width, size.height) >= least &&
           std::max(size.width, size.height) <= TRANSOM_VBOX_MAX_MODE_SIZE;
}

bool is_on_desktop(std::int32_t coordinate)
{
    return coordinate > -desktop_limit && coordinate < desktop_limit;
}

} // namespace

// Until the host says otherwise, every monitor is there.
Monitors::Monitors(const Host &host, const VramLayout &layout) : host_(host), layout_(layout)
{
    for (std::uint32_t screen = 0; screen < layout.screen_count(); screen++) {
        connected_[screen] = true;
        sizes_[screen] = layout.fits(default_size) ? default_size : VramLayout::smallest_screen;
    }
    place();
}

bool Monitors::read_hints(const Hgsmi &hgsmi)
{
    const auto count = static_cast<std::uint16_t>(layout_.screen_count());
    const std::uint32_t hints_size = count * sizeof(VbvaModeHint);
    const Status status =
        hgsmi.query(VbvaQueryModeHints{count, sizeof(VbvaModeHint), VERR_NOT_SUPPORTED}, hints_size)
            .rc;
    if (!succeeded(status)) {
        host_.log("the host refused to give mode hints: status %d", static_cast<int>(status));
        return false;
    }

    for (std::uint32_t screen = 0; screen < count; screen++) {
        const auto hint =
            hgsmi.trailer<VbvaQueryModeHints>().load<VbvaModeHint>(screen * sizeof(VbvaModeHint));
        if (hint.magic != VbvaModeHint::skipped && hint != last_hints_[screen])
            apply_hint(screen, hint);
        last_hints_[screen] = hint;
    }

    const DesktopLayout before = suggested_;
    place();
    return suggested_ != before;
}

void Monitors::apply_hint(std::uint32_t screen, const VbvaModeHint &hint)
{
    if (hint.magic != VBVAMODEHINT_MAGIC) {
        host_.log("screen %u: ignoring a mode hint with the magic number %#x", screen, hint.magic);
        return;
    }
    if (hint.enabled == 0) {
        connected_[screen] = false;
        return;
    }

    const Size size{hint.cx, hint.cy};
    if (!is_within(size, smallest_hint)) {
        host_.log("screen %u: ignoring a mode hint of %ux%u: each side must be %u to %u", screen,
                  size.width, size.height, smallest_hint, TRANSOM_VBOX_MAX_MODE_SIZE);
        return;
    }
    connected_[screen] = true;
    if (check_mode(size))
        sizes_[screen] = size;

    // Resizing a window names no position, and leaves the monitor where it was.
    if (hint.dx == VbvaModeHint::no_position && hint.dy == VbvaModeHint::no_position)
        return;
    if (is_on_desktop(hint.dx) && is_on_desktop(hint.dy))
        positions_[screen] = Point{hint.dx, hint.dy};
    else
        host_.log("screen %u: ignoring the position hint %d,%d", screen, hint.dx, hint.dy);
}

void Monitors::place()
{
    for (std::uint32_t screen = 0; screen < max_screens; screen++)
        suggested_.set_size(screen, connected_[screen] ? sizes_[screen] : Size{});
    suggested_.place_as_suggested(positions_);
}

bool Monitors::fits(Size size) const
{
    return is_within(size, 1) && layout_.fits(size);
}

bool Monitors::check_mode(Size size) const
{
    if (!is_within(size, 1))
        return false;
    if (layout_.fits(size))
        return true;
    host_.log("%ux%u needs %u MiB of video memory with %u monitor(s); the machine has %u MiB",
              size.width, size.height, VramLayout::mebibytes_needed(size, layout_.screen_count()),
              layout_.screen_count(), layout_.vram_size() >> 20);
    return false;
}

transom_vbox_monitor Monitors::describe(std::uint32_t screen) const
{
    return {
        .connected = connected_[screen],
        .x = static_cast<std::uint32_t>(suggested_[screen].origin.x),
        .y = static_cast<std::uint32_t>(suggested_[screen].origin.y),
        .width = sizes_[screen].width,
        .height = sizes_[screen].height,
    };
}

} // namespace transom::vbox
