// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/mode_choice.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "backend/camera/converter.hpp"

namespace transom::backend {

namespace {

// The slowest that is fast enough, or else the fastest.
FrameRate sufficient_rate(const std::vector<FrameRate> &rates, FrameRate needed)
{
    return std::ranges::min(rates, {}, [needed](FrameRate rate) {
        return std::pair(std::max(needed.hertz() - rate.hertz(), 0.0), rate.hertz());
    });
}

// What the worst served guest lacks in frames a second, and in pixels of a side.
std::pair<long, std::int64_t> shortfall_of(CameraMode mode, const std::vector<CameraMode> &wanted)
{
    long hertz = 0;
    std::int64_t pixels = 0;
    for (const auto &[picture, rate] : wanted) {
        hertz = std::max(hertz, std::lround(rate.hertz() - mode.rate.hertz()));
        pixels = std::max({pixels, std::int64_t{picture.width} - mode.picture.width,
                           std::int64_t{picture.height} - mode.picture.height});
    }
    return {hertz, pixels};
}

auto cost_of(CameraMode mode, const std::vector<CameraMode> &wanted)
{
    const auto [fourcc, width, height] = mode.picture;
    const auto copies = std::ranges::count(wanted, mode.picture, &CameraMode::picture);
    return std::tuple(shortfall_of(mode, wanted), -copies, is_jpeg(fourcc),
                      std::uint64_t{width} * height);
}

} // namespace

CameraMode choose_mode(const Source &source, const std::vector<CameraMode> &wanted,
                       std::optional<CameraMode> current)
{
    const CameraMode fastest =
        std::ranges::max(wanted, {}, [](CameraMode mode) { return mode.rate.hertz(); });
    if (std::ranges::count(wanted, fastest.picture, &CameraMode::picture) == std::ssize(wanted))
        return fastest;

    std::vector<CameraMode> candidates;
    const auto add = [&](CameraPicture picture) {
        if (is_convertible(picture))
            candidates.push_back({picture, sufficient_rate(source.rates(picture), fastest.rate)});
    };
    if (current)
        add(current->picture);
    for (const CameraMode &mode : wanted)
        add(mode.picture);
    std::ranges::for_each(source.pictures(), add);
    return std::ranges::min(candidates, {}, [&](CameraMode mode) { return cost_of(mode, wanted); });
}

bool looks_better(CameraMode mode, CameraMode other, const std::vector<CameraMode> &wanted)
{
    return shortfall_of(mode, wanted) < shortfall_of(other, wanted);
}

} // namespace transom::backend
