// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Fits a screen into a frame of another size, by moving and scaling each of its layers.

#include "core-cxx/compose/geometry.hpp"

namespace transom::compose {
namespace {

bool needs_scaling(const Rect &screen, const Rect &frame)
{
    return width(frame) - width(screen) > 1 || height(frame) - height(screen) > 1;
}

// Takes a coordinate of the screen to the nearest of the frame.
struct Axis {
    std::int32_t operator()(std::int64_t at) const
    {
        // A layer is no wider than this, so one that starts further away is off the screen.
        constexpr std::int64_t reach = 2 * TRANSOM_MAX_DEST_SIZE;
        const std::int64_t positive = std::clamp(at, -reach, reach) + reach * from;
        const std::int64_t scaled = (2 * positive * to + from) / (2 * from) - reach * to;

        return static_cast<std::int32_t>(start + std::clamp(scaled, -2 * reach, 2 * reach));
    }

    std::int64_t from, to, start;
};

Rect widened(const Rect &rect, std::int32_t margin)
{
    return {rect.x1 - margin, rect.y1 - margin, rect.x2 + margin, rect.y2 + margin};
}

} // namespace
} // namespace transom::compose

using namespace transom::compose;

transom_rect transom_fit_picture(uint32_t screen_width, uint32_t screen_height,
                                 uint32_t frame_width, uint32_t frame_height)
{
    const Rect frame = rect_of_size(frame_width, frame_height);
    const auto bar = [](std::uint32_t room, std::uint32_t needed) {
        return static_cast<std::int32_t>((room - std::clamp(needed, 1U, room)) / 2 & ~1U);
    };

    if (!needs_scaling(rect_of_size(screen_width, screen_height), frame))
        return frame;

    const std::int32_t left = bar(frame_width, screen_width * frame_height / screen_height);
    const std::int32_t top = bar(frame_height, screen_height * frame_width / screen_width);
    return {left, top, left ? (frame.x2 - left + 1) & ~1 : frame.x2,
            top ? (frame.y2 - top + 1) & ~1 : frame.y2};
}

void transom_fit_scene(transom_scene *scene, transom_region *damage, uint32_t frame_width,
                       uint32_t frame_height)
{
    const Rect screen = rect_of_size(scene->width, scene->height);
    const Rect picture =
        transom_fit_picture(scene->width, scene->height, frame_width, frame_height);
    const bool scaled = needs_scaling(screen, rect_of_size(frame_width, frame_height));
    const Axis x = {screen.x2, scaled ? width(picture) : scene->width, picture.x1};
    const Axis y = {screen.y2, scaled ? height(picture) : scene->height, picture.y1};
    const auto fitted = [&](const Rect &rect) {
        return Rect{x(rect.x1), y(rect.y1), x(rect.x2), y(rect.y2)};
    };

    scene->width = frame_width;
    scene->height = frame_height;
    for (std::uint32_t i = 0; i < scene->layer_count; i++) {
        transom_layer &layer = scene->layers[i];

        // A layer that starts beyond the screen's edge must not appear in the spare pixel.
        layer.dest = overlap(layer.dest, screen) ? fitted(layer.dest) : Rect{};
        if (transom_layer_check(&layer))
            layer.dest = {};
    }

    // The filter reaches a pixel of the screen further, and rounding one of the frame.
    const transom_region on_screen = *damage;
    damage->count = 0;
    for (std::uint32_t i = 0; i < on_screen.count; i++) {
        const Rect &rect = on_screen.rects[i];
        const Rect in_frame = intersection(widened(fitted(widened(rect, scaled)), 1), picture);

        transom_region_add(damage, &in_frame);
    }
}
