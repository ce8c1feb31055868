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

} // namespace transom::backend
