// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/display/edid.hpp"

#include <numeric>

namespace transom::backend {
namespace {

constexpr std::uint32_t clock_unit_hz = 10000;
constexpr std::size_t descriptor_size = 18;

struct Axis {
    std::uint32_t active;
    std::uint32_t blank;
    std::uint32_t front_porch;
    std::uint32_t sync;

    [[nodiscard]] std::uint32_t total() const { return active + blank; }
    [[nodiscard]] std::uint32_t millimetres() const { return (active * 254 + 480) / 960; }
};

struct Timing {
    Axis horizontal;
    Axis vertical;
    std::uint32_t clock;
};

std::uint32_t round_up(std::uint32_t value, std::uint32_t step)
{
    return (value + step - 1) / step * step;
}

// Totals that are multiples of 20 and of 25 make the clock a whole number of its units at 60 Hz.
Timing timing_for(Size size, std::uint32_t refresh_hz)
{
    const Axis horizontal{size.width, round_up(size.width + 160, 20) - size.width, 48, 32};
    const Axis vertical{size.height, round_up(size.height + 30, 25) - size.height, 3, 6};
    const std::uint64_t pixels = std::uint64_t{horizontal.total()} * vertical.total();
    const std::uint64_t clock = (pixels * refresh_hz + clock_unit_hz - 1) / clock_unit_hz;
    return {horizontal, vertical, static_cast<std::uint32_t>(clock)};
}

// The upper bounds are the fields' widths. Linux ignores what is below the lower ones.
bool fits_base_block(const Timing &timing)
{
    const auto fits = [](const Axis &axis) { return axis.active >= 64 && axis.active <= 0xfff; };
    return fits(timing.horizontal) && fits(timing.vertical) && timing.clock <= 0xffff;
}

// Appends the low byte of each value.
void put(Edid &edid, std::initializer_list<std::uint32_t> values)
{
    for (const std::uint32_t value : values)
        edid.push_back(static_cast<std::uint8_t>(value));
}

void put_little_endian(Edid &edid, std::uint32_t value, unsigned bytes)
{
    for (unsigned i = 0; i < bytes; i++)
        put(edid, {value >> 8 * i});
}

// Two 12-bit values: their low bytes, then their high halves in one byte.
void put_pair(Edid &edid, std::uint32_t first, std::uint32_t second)
{
    put(edid, {first, second, (first >> 8) << 4 | second >> 8});
}

void put_detailed_timing(Edid &edid, const Timing &timing)
{
    constexpr std::uint32_t separate_sync_positive_horizontal = 0x1a;
    const auto &[horizontal, vertical, clock] = timing;
    put_little_endian(edid, clock, 2);
    put_pair(edid, horizontal.active, horizontal.blank);
    put_pair(edid, vertical.active, vertical.blank);
    put(edid,
        {horizontal.front_porch, horizontal.sync, vertical.front_porch << 4 | vertical.sync, 0});
    put_pair(edid, horizontal.millimetres(), vertical.millimetres());
    put(edid, {0, 0, separate_sync_positive_horizontal});
}

void put_descriptor(Edid &edid, std::uint32_t tag, std::string_view contents = "")
{
    const std::size_t end = edid.size() + descriptor_size;
    put(edid, {0, 0, 0, tag, 0});
    edid.insert(edid.end(), contents.begin(), contents.end());
    edid.resize(end, contents.empty() ? 0 : ' ');
}

void put_base_block(Edid &edid, const Timing &timing, std::uint32_t serial_number)
{
    constexpr std::uint32_t vendor = ('X' - '@') << 10 | ('E' - '@') << 5 | ('N' - '@');
    constexpr std::uint32_t model_year = 2026 - 1990;
    constexpr std::uint32_t digital_8_bits = 0xa0;
    constexpr std::uint32_t gamma_2_2 = 120;
    constexpr std::uint32_t srgb_and_native_timing = 0x06;
    constexpr std::uint32_t name_tag = 0xfc;
    constexpr std::uint32_t unused_tag = 0x10;
    const auto centimetres = [](const Axis &axis) { return axis.millimetres() / 10 + 1; };

    put(edid, {0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0, vendor >> 8, vendor, 1, 0});
    put_little_endian(edid, serial_number, 4);
    put(edid, {0xff, model_year, 1, 4, digital_8_bits, centimetres(timing.horizontal),
               centimetres(timing.vertical), gamma_2_2, srgb_and_native_timing});
    // sRGB's primaries and white point
    put(edid, {0xee, 0x91, 0xa3, 0x54, 0x4c, 0x99, 0x26, 0x0f, 0x50, 0x54});
    // No established timings, and eight unused standard ones
    edid.insert(edid.end(), 3, 0);
    edid.insert(edid.end(), 16, 1);

    if (fits_base_block(timing))
        put_detailed_timing(edid, timing);
    else
        put_descriptor(edid, unused_tag);
    put_descriptor(edid, name_tag, "Transom\n");
    put_descriptor(edid, unused_tag);
    put_descriptor(edid, unused_tag);
    put(edid, {fits_base_block(timing) ? 0U : 1U, 0});
    set_checksum(edid);
}

// DisplayID 1.3 has wider fields, each of which holds its value less one.
void put_display_id_block(Edid &edid, const Timing &timing)
{
    constexpr std::uint32_t extension_tag = 0x70;
    constexpr std::uint32_t version = 0x13;
    constexpr std::uint32_t standalone_display = 3;
    constexpr std::uint32_t timing_tag = 0x03;
    constexpr std::uint32_t timing_size = 20;
    constexpr std::uint32_t preferred_any_aspect = 0x88;

    const std::size_t start = edid.size();
    put(edid, {extension_tag, version, 3 + timing_size, standalone_display, 0});
    put(edid, {timing_tag, 1, timing_size});
    put_little_endian(edid, timing.clock - 1, 3);
    put(edid, {preferred_any_aspect});
    for (const Axis &axis : {timing.horizontal, timing.vertical})
        for (const std::uint32_t value : {axis.active, axis.blank, axis.front_porch, axis.sync})
            put_little_endian(edid, value - 1, 2);
    put(edid, {0});
    set_checksum(std::span(edid).subspan(start + 1));
    edid.resize(start + edid_block_size);
    set_checksum(std::span(edid).subspan(start));
}

} // namespace

void set_checksum(std::span<std::uint8_t> bytes)
{
    bytes.back() = static_cast<std::uint8_t>(-std::accumulate(bytes.begin(), bytes.end() - 1, 0));
}

Edid make_edid(Size size, std::uint32_t refresh_hz, std::uint32_t serial_number)
{
    const Timing timing = timing_for(size, refresh_hz);
    Edid edid;
    put_base_block(edid, timing, serial_number);
    if (!fits_base_block(timing))
        put_display_id_block(edid, timing);
    return edid;
}

} // namespace transom::backend
