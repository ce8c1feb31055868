// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/camera/pixel_format.hpp"

namespace transom::camera {

namespace {

// clang-format off
constexpr PixelFormat pixel_formats[] = {
    {fourcc("YUYV"), 16}, {fourcc("YVYU"), 16}, {fourcc("UYVY"), 16}, {fourcc("VYUY"), 16},
    {fourcc("AYUV"), 32}, {fourcc("XYUV"), 32}, {fourcc("VUYA"), 32}, {fourcc("VUYX"), 32},

    {fourcc("NV12"), 8, 2, 1, 2, fourcc("NM12")},
    {fourcc("NV21"), 8, 2, 1, 2, fourcc("NM21")},
    {fourcc("NV16"), 8, 2, 1, 1, fourcc("NM16")},
    {fourcc("NV61"), 8, 2, 1, 1, fourcc("NM61")},
    {fourcc("NV24"), 8, 2, 0, 1},
    {fourcc("NV42"), 8, 2, 0, 1},
    {fourcc("P010"), 16, 2, 1, 2},
    {fourcc("YU12"), 8, 3, 2, 2, fourcc("YM12")},
    {fourcc("YV12"), 8, 3, 2, 2, fourcc("YM21")},
    {fourcc("422P"), 8, 3, 2, 1, fourcc("YM16")},

    {fourcc("RGBP"), 16}, {fourcc("RGBR"), 16}, {fourcc("RGB3"), 24}, {fourcc("BGR3"), 24},
    {fourcc("AR15"), 16}, {fourcc("AR15") | big_endian, 16},
    {fourcc("XR15"), 16}, {fourcc("XR15") | big_endian, 16},
    {fourcc("XR24"), 32}, {fourcc("AR24"), 32}, {fourcc("XB24"), 32}, {fourcc("AB24"), 32},
    {fourcc("BX24"), 32}, {fourcc("BA24"), 32}, {fourcc("RX24"), 32}, {fourcc("RA24"), 32},
    {fourcc("RGB4"), 32}, {fourcc("BGR4"), 32},

    {fourcc("GREY"), 8}, {fourcc("Y10 "), 16}, {fourcc("Y12 "), 16}, {fourcc("Z16 "), 16},
    {fourcc("Y16 "), 16}, {fourcc("Y16 ") | big_endian, 16},
    {fourcc("BA81"), 8}, {fourcc("GBRG"), 8}, {fourcc("GRBG"), 8}, {fourcc("RGGB"), 8},
};
// clang-format on

bool allowed_in_label(char letter)
{
    for (const char forbidden : xen::text_of("/\\<>:\"|?*")) {
        if (letter == forbidden)
            return false;
    }
    return letter > ' ' && letter <= '~';
}

} // namespace

std::optional<std::uint32_t> parse_fourcc(xen::Text label)
{
    constexpr xen::Text suffix = xen::text_of("-BE");
    std::uint32_t code = 0;
    if (label.size() > suffix.size() && xen::equal(label.last(suffix.size()), suffix)) {
        label = label.first(label.size() - suffix.size());
        code = big_endian;
    }
    if (label.empty() || label.size() > 4)
        return {};
    for (std::size_t i = 0; i < 4; i++) {
        if (i < label.size() && !allowed_in_label(label[i]))
            return {};
        code |= static_cast<std::uint32_t>(i < label.size() ? label[i] : ' ') << 8 * i;
    }
    return code;
}

std::uint32_t PixelFormat::rows_in(unsigned plane, std::uint32_t height) const
{
    return plane == 0 ? height : (height + fewer_rows - 1) / fewer_rows;
}

std::uint64_t PixelFormat::scaled_for(unsigned plane, std::uint64_t bytes) const
{
    if (plane == 0)
        return bytes;
    return fewer_bytes == 0 ? 2 * bytes : (bytes + fewer_bytes - 1) / fewer_bytes;
}

const PixelFormat *find_pixel_format(std::uint32_t code)
{
    for (const PixelFormat &format : pixel_formats) {
        if (format.code == code || (code != 0 && format.scattered == code))
            return &format;
    }
    return nullptr;
}

std::uint32_t contiguous_fourcc(std::uint32_t code)
{
    const PixelFormat *const format = find_pixel_format(code);
    return format ? format->code : code;
}

} // namespace transom::camera
