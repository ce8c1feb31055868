// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/source.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>

#include "backend/camera/test_source.hpp"
#include "backend/camera/v4l2_source.hpp"

namespace transom::backend {

std::unique_ptr<Source> open_source(EventLoop &loop, const std::string &name,
                                    Source::Callbacks callbacks)
{
    if (name == test_card_name)
        return make_test_source(loop, std::move(callbacks));
    return make_v4l2_source(loop, name, std::move(callbacks));
}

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

} // namespace transom::backend
