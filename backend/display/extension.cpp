// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/display/extension.hpp"

#include <algorithm>
#include <cstring>
#include <drm_fourcc.h>

namespace transom::backend {
namespace {

static_assert(XENDISPL_MAX_CURSOR_SIZE <= longest_cursor_side);

// Xen's union has no member for these.
template <class Body>
Body body_of(const xendispl_req &request)
{
    static_assert(sizeof(Body) <= sizeof(request.op));
    Body body;
    std::memcpy(&body, &request.op, sizeof(body));
    return body;
}

// Anything beyond the limit is off every screen, and stays off it when it is clamped.
Point hot_spot_position(std::int32_t left, std::int32_t top, Point hot_spot)
{
    constexpr std::int32_t limit = 2 * longest_mode_side;
    return {std::clamp(left, -limit, limit) + hot_spot.x,
            std::clamp(top, -limit, limit) + hot_spot.y};
}

CursorImage read_cursor_image(const Framebuffer &framebuffer, const xendispl_set_cursor_req &cursor)
{
    const Size size = framebuffer.size;
    if (framebuffer.format != DRM_FORMAT_ARGB8888)
        throw Error(EINVAL, "a cursor's pixel format must be AR24");
    if (!size.within(XENDISPL_MAX_CURSOR_SIZE))
        throw Error(EINVAL, "a cursor of ", size.name(), " has a side above ",
                    XENDISPL_MAX_CURSOR_SIZE);
    if (cursor.hot_x >= size.width || cursor.hot_y >= size.height)
        throw Error(EINVAL, "the hot spot ", cursor.hot_x, ",", cursor.hot_y,
                    " is outside the cursor of ", size.name());

    CursorImage image{
        size,
        {static_cast<std::int32_t>(cursor.hot_x), static_cast<std::int32_t>(cursor.hot_y)},
        std::vector<std::uint32_t>(std::size_t{size.width} * size.height)};
    // Not through pixman, which was told that the alpha is padding.
    const auto *rows =
        reinterpret_cast<const std::byte *>(pixman_image_get_data(framebuffer.image.get()));
    const std::size_t stride = pixman_image_get_stride(framebuffer.image.get());
    for (std::size_t y = 0; y < size.height; y++)
        std::memcpy(&image.pixels[y * size.width], rows + y * stride, std::size_t{size.width} * 4);
    return image;
}

} // namespace

void DisplifExtension::publish(const Directory &backend)
{
    backend.write(XENDISPL_FIELD_FEATURE_DAMAGE, "1");
    backend.write(XENDISPL_FIELD_FEATURE_CURSOR, "1");
}

void DisplifExtension::set_features(const xendispl_req &request, xendispl_resp &response)
{
    if (features_)
        throw Error(EEXIST, "this connection's features are set already");
    features_ = body_of<xendispl_set_features_req>(request).features &
                (XENDISPL_FEATURE_DAMAGE | XENDISPL_FEATURE_CURSOR);
    const xendispl_set_features_resp body{*features_};
    std::memcpy(&response.op, &body, sizeof(body));
}

Region DisplifExtension::damage(const xendispl_req &request, Size mode) const
{
    const auto flip = body_of<xendispl_page_flip_damage_req>(request);
    if (!enabled(XENDISPL_FEATURE_DAMAGE) || flip.num_rects == 0)
        return Region(mode.rect());
    if (flip.num_rects > XENDISPL_MAX_DAMAGE_RECTS)
        throw Error(EINVAL, flip.num_rects, " rectangles are more than ",
                    XENDISPL_MAX_DAMAGE_RECTS);

    Region region;
    for (const xendispl_rect &rect : std::span(flip.rects).first(flip.num_rects))
        region.add(Rect{rect.x, rect.y, rect.width, rect.height});
    return region;
}

void DisplifExtension::set_cursor(const xendispl_req &request, const Buffers &buffers,
                                  Screen &screen) const
{
    require_cursor();
    const auto cursor = body_of<xendispl_set_cursor_req>(request);
    if (!cursor.fb_cookie)
        return screen.hide_cursor();

    CursorImage image = read_cursor_image(buffers.framebuffer(cursor.fb_cookie), cursor);
    const Point position = hot_spot_position(cursor.x, cursor.y, image.hot_spot);
    screen.show_cursor(std::move(image), position);
}

void DisplifExtension::move_cursor(const xendispl_req &request, Screen &screen) const
{
    require_cursor();
    const auto move = body_of<xendispl_move_cursor_req>(request);
    screen.move_cursor(hot_spot_position(move.x, move.y, screen.cursor().image.hot_spot));
}

void DisplifExtension::require_cursor() const
{
    if (!enabled(XENDISPL_FEATURE_CURSOR))
        throw Error(EOPNOTSUPP, "SET_FEATURES has not enabled the cursor");
}

} // namespace transom::backend
