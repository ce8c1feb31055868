// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/input/pointer.hpp"

namespace transom::backend {
namespace {

// The middle of the pixel, on an axis from 0 to `range`.
std::int32_t scale(std::uint64_t pixel, std::uint32_t pixels, std::uint32_t range)
{
    return static_cast<std::int32_t>((2 * pixel + 1) * (std::uint64_t{range} + 1) / 2 / pixels);
}

} // namespace

Point position_in_range(Point pixel, Size pixels, Size range)
{
    return {scale(pixel.x, pixels.width, range.width), scale(pixel.y, pixels.height, range.height)};
}

Pointer::Pointer(const Device &device, InputRing &ring)
    : ring_(ring), known_absolute_(device.frontend().find(XENKBD_FIELD_REQ_ABS_POINTER) == "1")
{
    const Directory &nodes = device.backend();
    if (nodes.find(XENKBD_FIELD_FEAT_ABS_POINTER) != "0")
        range_ = {nodes.number(XENKBD_FIELD_WIDTH), nodes.number(XENKBD_FIELD_HEIGHT)};
    known_absolute_ &= range_.has_value();
}

// xen-kbdfront writes request-abs-pointer only at probe, so after a restore nothing tells which
// kind of pointer the guest has. It gets both kinds of event, and its kernel drops the wrong one.
void Pointer::move(Point pixel, Size desktop)
{
    const Point last = std::exchange(pixel_, pixel).value_or(pixel);
    if (!known_absolute_ && pixel != last)
        ring_.motion({pixel.x - last.x, pixel.y - last.y});
    if (range_) {
        position_ = position_in_range(pixel, desktop, *range_);
        ring_.position(position_);
    }
}

void Pointer::scroll(std::int32_t steps)
{
    if (known_absolute_)
        ring_.position(position_, steps);
    else
        ring_.motion({}, steps);
}

} // namespace transom::backend
