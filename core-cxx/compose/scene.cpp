// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What can be said of a scene without touching a pixel.

#include "core-cxx/compose/stack.hpp"
#include "core-cxx/compose/transform.hpp"

namespace transom::compose {
namespace {

constexpr std::uint32_t rotations =
    TRANSOM_ROTATE_0 | TRANSOM_ROTATE_90 | TRANSOM_ROTATE_180 | TRANSOM_ROTATE_270;
constexpr std::uint32_t reflections = TRANSOM_REFLECT_X | TRANSOM_REFLECT_Y;

// C may have stored any number in an enumeration. C++ must not load that as one.
template <class Enum>
bool is_beyond(const Enum &value, Enum last)
{
    unsigned int number = 0;

    static_assert(sizeof(number) == sizeof(value));
    __builtin_memcpy(&number, &value, sizeof(number));
    return number > static_cast<unsigned int>(last);
}

bool is_valid_size(std::uint32_t width, std::uint32_t height)
{
    return width > 0 && height > 0 && std::max(width, height) <= TRANSOM_MAX_IMAGE_SIZE;
}

const char *check_image(const transom_image &image)
{
    const std::optional<Format> format = find_format(image.format);

    if (!format)
        return "the pixel format is not supported";
    if (!is_valid_size(image.width, image.height))
        return "a side of the image is not between 1 and 16384 pixels";
    if (is_yuv(*format) && is_beyond(image.encoding, TRANSOM_ENCODING_BT2020))
        return "the YUV encoding is not BT.601, BT.709 or BT.2020";
    if (is_yuv(*format) && is_beyond(image.range, TRANSOM_RANGE_FULL))
        return "the YUV range is neither limited nor full";

    for (std::size_t i = 0; i < TRANSOM_MAX_PLANES && info(*format).bytes[i]; i++) {
        const std::uint32_t bytes = row_bytes(*format, i, image.width);

        if (image.planes[i].pitch < bytes)
            return "the pitch is shorter than a row";
        if (!holds(image.planes[i], bytes, plane_rows(*format, i, image.height)))
            return "the buffer is smaller than the image";
    }
    return nullptr;
}

bool is_inside_out(const Rect &rect)
{
    return rect.x1 > rect.x2 || rect.y1 > rect.y2;
}

} // namespace
} // namespace transom::compose

using namespace transom::compose;

uint32_t transom_source_format(unsigned int index)
{
    return index < TRANSOM_SOURCE_FORMATS ? formats[index].fourcc : 0;
}

uint32_t transom_target_format(unsigned int index)
{
    return index < TRANSOM_TARGET_FORMATS ? formats[index].fourcc : 0;
}

bool transom_format_is_deep_rgb(uint32_t format)
{
    return is_deep(format_of(format)) && !is_yuv(format_of(format));
}

const char *transom_layer_check(const transom_layer *layer)
{
    const transom_image &image = layer->image;

    if (const char *const fault = check_image(image))
        return fault;
    if (is_inside_out(layer->source) || is_inside_out(layer->dest))
        return "a rectangle has a negative size";
    if (!contains(rect_of_size(image.width << fixed_shift, image.height << fixed_shift),
                  layer->source))
        return "the source rectangle reaches outside the image";
    if (std::max(width(layer->dest), height(layer->dest)) > TRANSOM_MAX_DEST_SIZE)
        return "a side of the destination rectangle is above 65536 pixels";
    if (!is_single(layer->rotation & rotations) || layer->rotation & ~(rotations | reflections))
        return "the rotation is not one quarter turn and any reflections";
    if (is_beyond(layer->blend, TRANSOM_BLEND_NONE))
        return "the blend mode is unknown";
    if (is_beyond(layer->filter, TRANSOM_FILTER_NEAREST))
        return "the scaling filter is unknown";
    return nullptr;
}

const char *transom_scene_check(const transom_scene *scene)
{
    if (!is_valid_size(scene->width, scene->height))
        return "a side of the screen is not between 1 and 16384 pixels";
    if (scene->layer_count > TRANSOM_MAX_LAYERS)
        return "there are more than 8 layers";
    for (std::uint32_t i = 0; i < scene->layer_count; i++)
        if (const char *const fault = transom_layer_check(&scene->layers[i]))
            return fault;
    return nullptr;
}

const char *transom_target_check(const transom_image *target, uint32_t screen_width,
                                 uint32_t screen_height)
{
    if (const char *const fault = check_image(*target))
        return fault;
    if (index(format_of(target->format)) >= TRANSOM_TARGET_FORMATS)
        return "the pixel format can be read but not written";
    if (target->width != screen_width || target->height != screen_height)
        return "the target's size is not the screen's";
    return nullptr;
}

int transom_scene_sole_layer(const transom_scene *scene)
{
    const Rect screen = rect_of_size(scene->width, scene->height);
    const Stack stack(*scene);
    Levels showing = 0;

    stack.for_each_cell(screen, [&](const Rect &, Levels levels) { showing |= levels; });
    if (scene->color || !is_single(showing))
        return -1;

    const transom_layer &layer = stack[take_lowest(showing)];
    const bool fills_screen = contains(layer.dest, screen) && contains(screen, layer.dest);
    const bool on_whole_pixel = (layer.source.x1 | layer.source.y1) % fixed_one == 0;
    if (!fills_screen || !on_whole_pixel || !Transform(layer).is_one_to_one() ||
        layer_alpha(layer) != 255 || needs_premultiplying(layer))
        return -1;
    return static_cast<int>(&layer - scene->layers);
}
