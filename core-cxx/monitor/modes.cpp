// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <array>
#include <cstdint>

#include "core-cxx/monitor/monitor.h"

namespace {

struct Size {
    std::uint16_t width, height;
};

// VESA's sizes at 60 Hz, and those of common monitors that VESA lacks.
constexpr auto usual_sizes = std::to_array<Size>({
    {640, 480},   {800, 600},   {848, 480},   {1024, 768},  {1280, 720},  {1280, 768},
    {1280, 800},  {1280, 960},  {1280, 1024}, {1360, 768},  {1366, 768},  {1400, 1050},
    {1440, 900},  {1600, 900},  {1600, 1200}, {1680, 1050}, {1792, 1344}, {1856, 1392},
    {1920, 1080}, {1920, 1200}, {1920, 1440}, {2048, 1152}, {2560, 1440}, {2560, 1600},
    {3440, 1440}, {3840, 2160}, {4096, 2160},
});

// KWin keeps its saved size and rate for as long as they are listed. With a rate of their own,
// the usual modes never stand in for a window's old size, and one that the user picked stays.
constexpr std::uint32_t usual_millihz = 59'950;
constexpr std::uint32_t other_usual_millihz = 59'900;
// More than a clock in whole kHz can shift a rate by.
constexpr std::uint32_t least_difference_millihz = 20;

constexpr std::uint32_t round_up(std::uint32_t value, std::uint32_t step)
{
    return (value + step - 1) / step * step;
}

constexpr bool is_within(std::uint32_t value, std::uint32_t least, std::uint32_t most)
{
    return value >= least && value <= most;
}

} // namespace

// CVT would round the width to a multiple of 8. The blanking here is arbitrary, but makes the
// frame a multiple of 1000 pixels, so that a clock in kHz can give any whole rate.
bool transom_mode_timing(const transom_mode *mode, transom_timing *timing)
{
    if (!is_within(mode->width, 1, TRANSOM_MAX_MODE_SIZE) ||
        !is_within(mode->height, 1, TRANSOM_MAX_MODE_SIZE) ||
        !is_within(mode->refresh_millihz, TRANSOM_MIN_REFRESH_HZ * 1000,
                   TRANSOM_MAX_REFRESH_HZ * 1000))
        return false;

    timing->hdisplay = mode->width;
    timing->hsync_start = mode->width + 8;
    timing->hsync_end = mode->width + 40;
    timing->htotal = round_up(mode->width + 80, 50);
    timing->vdisplay = mode->height;
    timing->vsync_start = mode->height + 3;
    timing->vsync_end = mode->height + 9;
    timing->vtotal = round_up(mode->height + 15, 20);

    const std::uint32_t kilopixels = std::uint32_t{timing->htotal} * timing->vtotal / 1000;
    timing->clock = kilopixels * (mode->refresh_millihz / 1000) +
                    (kilopixels * (mode->refresh_millihz % 1000) + 500) / 1000;
    return true;
}

bool transom_usual_mode(unsigned int index, std::uint32_t preferred_millihz, transom_mode *mode)
{
    if (index >= usual_sizes.size())
        return false;

    const bool collides = is_within(preferred_millihz, usual_millihz - least_difference_millihz,
                                    usual_millihz + least_difference_millihz);
    *mode = {usual_sizes[index].width, usual_sizes[index].height,
             collides ? other_usual_millihz : usual_millihz};
    return true;
}
