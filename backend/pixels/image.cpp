// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/pixels/image.hpp"

namespace transom::backend {

Image wrap_pixels(pixman_format_code_t format, Size size, std::byte *pixels, std::size_t stride)
{
    Image image(pixman_image_create_bits(
                    format, static_cast<int>(size.width), static_cast<int>(size.height),
                    reinterpret_cast<std::uint32_t *>(pixels), static_cast<int>(stride)),
                pixman_image_unref);
    if (!image)
        throw std::bad_alloc();
    return image;
}

void copy_pixels(const Image &target, Rect area, const Image &source, Point origin)
{
    pixman_image_composite32(PIXMAN_OP_SRC, source.get(), nullptr, target.get(), origin.x, origin.y,
                             0, 0, area.x, area.y, static_cast<std::int32_t>(area.width),
                             static_cast<std::int32_t>(area.height));
}

void place_pixels(const Image &frame, Rect area, const Image &source, Point origin,
                  const Placement &placement)
{
    const Rect whole = placement.area();
    const Point offset{area.x - whole.x, area.y - whole.y};
    if (!placement.scaled())
        return copy_pixels(frame, area, source, {origin.x + offset.x, origin.y + offset.y});

    // An image of its own, since others share the source.
    const Image scaled =
        wrap_pixels(pixman_image_get_format(source.get()),
                    {static_cast<std::uint32_t>(pixman_image_get_width(source.get())),
                     static_cast<std::uint32_t>(pixman_image_get_height(source.get()))},
                    reinterpret_cast<std::byte *>(pixman_image_get_data(source.get())),
                    pixman_image_get_stride(source.get()));
    pixman_transform_t transform;
    pixman_transform_init_scale(
        &transform, pixman_double_to_fixed(1.0 * placement.picture().width / whole.width),
        pixman_double_to_fixed(1.0 * placement.picture().height / whole.height));
    pixman_transform_translate(&transform, nullptr, pixman_int_to_fixed(origin.x),
                               pixman_int_to_fixed(origin.y));
    pixman_image_set_transform(scaled.get(), &transform);
    pixman_image_set_filter(scaled.get(), PIXMAN_FILTER_BILINEAR, nullptr, 0);
    copy_pixels(frame, area, scaled, offset);
}

void fill_with_black(const Image &target, Rect area)
{
    const pixman_color_t black{0, 0, 0, 0xffff};
    const pixman_box32_t box{area.x, area.y, static_cast<std::int32_t>(area.x + area.width),
                             static_cast<std::int32_t>(area.y + area.height)};
    pixman_image_fill_boxes(PIXMAN_OP_SRC, target.get(), &black, 1, &box);
}

} // namespace transom::backend
