// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "core-cxx/compose/stack.hpp"

namespace transom::compose {

Stack::Stack(const transom_scene &scene)
{
    for (std::uint32_t i = 0; i < scene.layer_count; i++) {
        const transom_layer &layer = scene.layers[i];
        if (layer_alpha(layer) == 0 || is_empty(layer.source) || is_empty(layer.dest))
            continue;

        std::uint32_t level = count_++;
        for (; level > 0 && layers_[level - 1]->zpos > layer.zpos; level--)
            layers_[level] = layers_[level - 1];
        layers_[level] = &layer;
    }

    for (std::uint32_t level = 0; level < count_; level++)
        if (layer_alpha(*layers_[level]) == 255 && !uses_pixel_alpha(*layers_[level]))
            opaque_ |= 1U << level;
}

Levels Stack::levels_of(const transom_layer &layer) const
{
    for (std::uint32_t level = 0; level < count_; level++)
        if (layers_[level] == &layer)
            return 1U << level;
    return 0;
}

// The first row of the rectangle, after its top one, in which a layer starts or has ended.
std::int32_t Stack::strip_end(const Rect &rect) const
{
    Rect strip = rect;

    for (std::uint32_t level = count_; level-- > 0;) {
        const Rect &dest = layers_[level]->dest;
        if (!overlap(dest, strip))
            continue;
        strip.y2 = std::min(strip.y2, dest.y1 > strip.y1 ? dest.y1 : dest.y2);
        if (opaque_ >> level & 1 && contains(dest, strip))
            break;
    }
    return strip.y2;
}

// Cuts the rest of a strip down to its first cell, and returns what shows there.
Levels Stack::narrow_to_cell(Rect &strip) const
{
    Levels levels = 0;

    for (std::uint32_t level = count_; level-- > 0 && !(levels & opaque_);) {
        const Rect &dest = layers_[level]->dest;
        if (!overlap(dest, strip))
            continue;
        if (dest.x1 > strip.x1) {
            strip.x2 = dest.x1;
        } else {
            strip.x2 = std::min(strip.x2, dest.x2);
            levels |= 1U << level;
        }
    }
    return levels;
}

} // namespace transom::compose
