// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/source.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

#include "backend/base/text.hpp"

namespace transom::backend {

FrameRate nearest_rate(const std::vector<FrameRate> &rates, FrameRate wanted)
{
    return std::ranges::min(
        rates, {}, [wanted](FrameRate rate) { return std::abs(rate.hertz() - wanted.hertz()); });
}

std::optional<std::string> format_label(std::uint32_t fourcc)
{
    constexpr std::uint32_t big_endian = 1U << 31;
    std::string label;
    for (std::uint32_t letters = fourcc & ~big_endian; letters != 0; letters >>= 8)
        label += static_cast<char>(letters & 0xff);
    label.erase(label.find_last_not_of(' ') + 1);

    const auto fits_a_path = [](unsigned char letter) {
        return std::isalnum(letter) || letter == '-' || letter == '_' || letter == '@';
    };
    if (label.empty() || !std::ranges::all_of(label, fits_a_path))
        return std::nullopt;
    return fourcc & big_endian ? label + XENCAMERA_FOURCC_BIGENDIAN_STR : label;
}

std::string describe(CameraPicture picture)
{
    const auto [fourcc, width, height] = picture;
    return text(format_label(fourcc).value_or(hex(fourcc)), " ", width, "x", height);
}

} // namespace transom::backend
