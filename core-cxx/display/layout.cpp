// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/layout.hpp"

namespace transom::display {

namespace {

constexpr Format xbgr8888 = {fourcc("XB24"), 4, 1U << 1};

// A screen is opaque, so alpha is not passed on: a host compositor would blend with it.
constexpr struct {
    std::uint32_t client;
    Format backend;
} formats[] = {
    {fourcc("XR24"), xrgb8888},
    {fourcc("AR24"), xrgb8888},
    {fourcc("XB24"), xbgr8888},
    {fourcc("AB24"), xbgr8888},
    {fourcc("XR30"), {fourcc("XR30"), 4, 1U << 2}},
    {fourcc("RG24"), {fourcc("RG24"), 3, 1U << 3}},
    {fourcc("RG16"), {fourcc("RG16"), 2, 1U << 4}},
};

const Format *backend_format(std::uint32_t client)
{
    for (const auto &format : formats) {
        if (format.client == client)
            return &format.backend;
    }
    return nullptr;
}

} // namespace

std::optional<Layout> layout_of(const transom_display_view &view, Size size, bool has_data_offset)
{
    const Format *const format = backend_format(view.format);
    if (!format)
        return {};

    const std::uint64_t rows_before = std::uint64_t{view.y} * view.pitch;
    if (rows_before > view.buffer_size)
        return {};
    const std::uint64_t start =
        view.offset + rows_before + std::uint64_t{view.x} * format->bytes_per_pixel;
    // Backends read whole rows, so the padding of the last one must exist too.
    const std::uint64_t length = std::uint64_t{view.pitch} * size.height;
    if (start + length > view.buffer_size || length > UINT32_MAX - xen::page_size)
        return {};

    Layout layout = {.size = size, .format = *format, .buffer_width = size.width};
    layout.data_offset = static_cast<std::uint32_t>(start % xen::page_size);
    layout.first_byte = static_cast<std::size_t>(start - layout.data_offset);
    if (layout.data_offset != 0 && !has_data_offset)
        return {};

    if (layout.pitch() != view.pitch)
        layout.buffer_width = view.pitch / format->bytes_per_pixel;
    if (layout.pitch() != view.pitch || layout.buffer_width < size.width)
        return {};
    return layout;
}

} // namespace transom::display
