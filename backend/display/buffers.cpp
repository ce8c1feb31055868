// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/display/buffers.hpp"

#include <drm_fourcc.h>

#include "backend/xen/page_directory.hpp"

namespace transom::backend {
namespace {

// Twice the largest mode, for a desktop that spans connectors.
constexpr std::uint32_t longest_framebuffer_side = 2 * longest_mode_side;

// Nothing lies behind a screen, so alpha is padding.
struct Format {
    std::uint32_t opaque;
    std::uint32_t with_alpha;
    pixman_format_code_t layout;
};

constexpr Format formats[] = {
    {DRM_FORMAT_XRGB8888, DRM_FORMAT_ARGB8888, PIXMAN_x8r8g8b8},
    {DRM_FORMAT_XBGR8888, DRM_FORMAT_ABGR8888, PIXMAN_x8b8g8r8},
    {DRM_FORMAT_RGBX8888, DRM_FORMAT_RGBA8888, PIXMAN_r8g8b8x8},
    {DRM_FORMAT_BGRX8888, DRM_FORMAT_BGRA8888, PIXMAN_b8g8r8x8},
    {DRM_FORMAT_XRGB2101010, DRM_FORMAT_ARGB2101010, PIXMAN_x2r10g10b10},
    {DRM_FORMAT_XBGR2101010, DRM_FORMAT_ABGR2101010, PIXMAN_x2b10g10r10},
    {DRM_FORMAT_RGB888, DRM_FORMAT_RGB888, PIXMAN_r8g8b8},
    {DRM_FORMAT_BGR888, DRM_FORMAT_BGR888, PIXMAN_b8g8r8},
    {DRM_FORMAT_RGB565, DRM_FORMAT_RGB565, PIXMAN_r5g6b5},
    {DRM_FORMAT_BGR565, DRM_FORMAT_BGR565, PIXMAN_b5g6r5},
    {DRM_FORMAT_XRGB1555, DRM_FORMAT_ARGB1555, PIXMAN_x1r5g5b5},
    {DRM_FORMAT_XRGB4444, DRM_FORMAT_ARGB4444, PIXMAN_x4r4g4b4},
};

pixman_format_code_t layout_of(std::uint32_t fourcc)
{
    for (const Format &format : formats)
        if (fourcc == format.opaque || fourcc == format.with_alpha)
            return format.layout;
    throw Error(EINVAL, "the pixel format ",
                quote({reinterpret_cast<const char *>(&fourcc), sizeof(fourcc)}),
                " is not supported");
}

// The protocol carries no stride. This is the one that existing backends assume.
std::uint64_t stride_of(std::uint32_t width, std::uint32_t bits_per_pixel)
{
    return (std::uint64_t{width} * bits_per_pixel + 31) / 32 * 4;
}

void check_rows(std::uint64_t stride, std::uint32_t rows, std::size_t bytes)
{
    if (rows && stride > bytes / rows)
        throw Error(EINVAL, rows, " rows of ", stride, " bytes do not fit in the buffer's ", bytes);
}

template <class Map>
void check_new(const Map &known, std::uint64_t cookie)
{
    if (!cookie)
        throw Error(EINVAL, "a cookie cannot be 0");
    if (known.contains(cookie))
        throw Error(EEXIST, "the cookie ", hex(cookie), " is in use");
}

template <class Map>
auto &look_up(Map &known, std::uint64_t cookie, const char *what)
{
    const auto found = known.find(cookie);
    if (found == known.end())
        throw Error(ENOENT, "there is no ", what, " ", hex(cookie));
    return found->second;
}

} // namespace

void Buffers::create(const xendispl_dbuf_create_req &request)
{
    check_new(display_buffers_, request.dbuf_cookie);
    if (request.flags & ~XENDISPL_DBUF_FLG_REQ_ALLOC)
        throw Error(EINVAL, "the flags ", hex(request.flags), " are not known");
    if (request.data_ofs >= request.buffer_sz)
        throw Error(EINVAL, "a buffer of ", request.buffer_sz, " bytes has nothing at offset ",
                    request.data_ofs);
    const std::size_t bytes = request.buffer_sz - request.data_ofs;
    const std::uint64_t stride = stride_of(request.width, request.bpp);
    check_rows(stride, request.height, bytes);

    auto share = guest_.buffers.take();
    auto pages =
        request.flags & XENDISPL_DBUF_FLG_REQ_ALLOC
            ? allocate_buffer(guest_, request.gref_directory, request.buffer_sz)
            : map_buffer(guest_, request.gref_directory, request.buffer_sz, Access::read_only);
    const auto pixels = pages->bytes().subspan(request.data_ofs, bytes);
    display_buffers_.emplace(request.dbuf_cookie,
                             DisplayBuffer{std::move(share), std::move(pages), pixels, stride});
}

void Buffers::destroy(std::uint64_t cookie)
{
    look_up(display_buffers_, cookie, "display buffer");
    for (auto next = framebuffers_.begin(); next != framebuffers_.end();)
        if (const auto current = next++; current->second.display_buffer == cookie)
            detach(current->first);
    display_buffers_.erase(cookie);
}

void Buffers::attach(const xendispl_fb_attach_req &request)
{
    check_new(framebuffers_, request.fb_cookie);
    const DisplayBuffer &buffer = look_up(display_buffers_, request.dbuf_cookie, "display buffer");
    const pixman_format_code_t layout = layout_of(request.pixel_format);
    const Size size{request.width, request.height};
    if (!size.within(longest_framebuffer_side))
        throw Error(EINVAL, "a framebuffer of ", size.name(), " is empty or has a side above ",
                    longest_framebuffer_side);

    // Linux's own driver declares an imported buffer as 0x0.
    const std::uint64_t row = stride_of(size.width, PIXMAN_FORMAT_BPP(layout));
    const std::uint64_t stride = buffer.stride ? buffer.stride : row;
    if (row > stride)
        throw Error(EINVAL, "a row of ", row, " bytes is longer than the stride of ", stride);
    check_rows(stride, size.height, std::min<std::size_t>(buffer.pixels.size(), INT32_MAX));

    framebuffers_.emplace(request.fb_cookie,
                          Framebuffer{guest_.buffers.take(), request.dbuf_cookie,
                                      request.pixel_format, size,
                                      wrap_pixels(layout, size, buffer.pixels.data(), stride)});
}

void Buffers::detach(std::uint64_t cookie)
{
    on_detach_(framebuffer(cookie));
    framebuffers_.erase(cookie);
}

const Framebuffer &Buffers::framebuffer(std::uint64_t cookie) const
{
    return look_up(framebuffers_, cookie, "framebuffer");
}

} // namespace transom::backend
