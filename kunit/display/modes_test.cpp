// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/display/rig.hpp"

using namespace transom;
using display::Operation;
using display::Size;
using Rig = test::DisplayRig;

namespace {

Rig &with_edid(std::size_t blocks)
{
    auto &rig = test::make<Rig>();
    for (std::size_t i = 1; i <= 6; i++)
        rig.kernel.bytes[i] = 0xff;
    rig.kernel.bytes[126] = static_cast<std::uint8_t>(blocks - 1);
    rig.kernel.bytes[127] = static_cast<std::uint8_t>(6 - (blocks - 1));
    rig.backend.edid_size = blocks * 128;
    EXPECT(!transom_display_set_resolution(rig.display, 0, "1366x768"));
    return rig;
}

struct Timing {
    Size active;
    Size blank;
    std::uint32_t clock;

    std::uint32_t millihertz() const
    {
        const std::uint32_t rows = active.height + blank.height;
        return clock * 10000 / (active.width + blank.width) * 1000 / rows;
    }
};

// Writes a detailed timing at this offset, and corrects its block's checksum.
void put_timing(Rig &rig, std::size_t at, const Timing &timing)
{
    const auto &[active, blank, clock] = timing;
    const std::size_t checksum_at = at | 127;
    for (const std::uint32_t value :
         {clock, clock >> 8, active.width, blank.width, active.width >> 8 << 4 | blank.width >> 8,
          active.height, blank.height, active.height >> 8 << 4 | blank.height >> 8}) {
        rig.kernel.bytes[at] = static_cast<std::uint8_t>(value);
        rig.kernel.bytes[checksum_at] -= rig.kernel.bytes[at++];
    }
}

Timing reported_timing(const Rig &rig, std::size_t at)
{
    const std::uint8_t *const bytes = &rig.kernel.monitors[0].edid_start[at];
    return {{bytes[2] + 256U * (bytes[4] / 16), bytes[5] + 256U * (bytes[7] / 16)},
            {bytes[3] + 256U * (bytes[4] % 16), bytes[6] + 256U * (bytes[7] % 16)},
            bytes[0] + 256U * bytes[1]};
}

bool checksums_hold(const Rig &rig)
{
    std::uint8_t sums[2] = {};
    for (std::size_t i = 0; i < 256; i++)
        sums[i / 128] += rig.kernel.monitors[0].edid_start[i];
    return sums[0] == 0 && sums[1] == 0;
}

bool falls_back(Rig &rig, unsigned version = 2)
{
    rig.connect(version);
    const auto &monitor = rig.kernel.monitors[0];
    return monitor.reports == 1 && monitor.edid_size == 0 && monitor.size == Size{1366, 768} &&
           rig.kernel.held == 0;
}

} // namespace

TEST(display_modes, an_edid_of_up_to_256_blocks_is_passed_on)
{
    for (const std::size_t blocks : {1, 2, 256}) {
        auto &rig = with_edid(blocks);
        rig.connect();
        EXPECT_EQ(rig.kernel.monitors[0].edid_size, blocks * 128);
        EXPECT(rig.kernel.held == 0 && rig.kernel.log_lines == 0);
    }
}

TEST(display_modes, the_edids_preferred_timing_overrules_the_resolution)
{
    auto &rig = with_edid(1);
    rig.connect();
    EXPECT(rig.kernel.monitors[0].size == Size{1366, 768});

    put_timing(rig, 54, {{800, 600}, {256, 28}, 4000});
    rig.connect();
    EXPECT(rig.kernel.monitors[0].size == Size{800, 600});
}

TEST(display_modes, the_edid_that_our_daemon_makes_up_is_dropped_in_silence)
{
    auto &rig = with_edid(1);
    const auto put = [&](std::size_t at, const char *bytes) {
        for (; *bytes != '\0'; bytes++, at++) {
            rig.kernel.bytes[at] = static_cast<std::uint8_t>(*bytes);
            rig.kernel.bytes[127] -= rig.kernel.bytes[at];
        }
    };
    put(8, "\x60\xae\x01");
    rig.connect();
    EXPECT_EQ(rig.kernel.monitors[0].edid_size, 128);

    put(75, "\xfc");
    put(77, "Transom\n");
    rig.kernel.monitors[0].reports = 0;
    EXPECT(falls_back(rig) && rig.kernel.log_lines == 0);
}

TEST(display_modes, a_clock_that_overflowed_at_4k_is_repaired_to_60_hz)
{
    auto &rig = with_edid(1);
    put_timing(rig, 54, {{3840, 2160}, {1344, 75}, 69517 % 65536});
    rig.connect();

    const Timing repaired = reported_timing(rig, 54);
    EXPECT(repaired.active == Size{3840, 2160} && checksums_hold(rig));
    EXPECT_EQ((repaired.millihertz() + 5) / 10, 6000);
}

TEST(display_modes, a_slow_timing_in_a_cta_extension_is_repaired_too)
{
    auto &rig = with_edid(2);
    rig.kernel.bytes[128] = 2;
    rig.kernel.bytes[130] = 10;
    rig.kernel.bytes[255] = 256 - 12;
    put_timing(rig, 138, {{1920, 1080}, {280, 45}, 100});
    put_timing(rig, 156, {{4095, 4095}, {4095, 4095}, 100});
    rig.connect();

    EXPECT(reported_timing(rig, 138).clock == 14850 && checksums_hold(rig));
    EXPECT_EQ(reported_timing(rig, 156).millihertz() / 1000, 38);
}

TEST(display_modes, a_timing_of_24_hz_is_left_alone)
{
    auto &rig = with_edid(2);
    put_timing(rig, 54, {{1920, 1080}, {830, 45}, 7417});
    rig.connect();
    EXPECT_EQ(
        __builtin_memcmp(rig.kernel.monitors[0].edid_start.data(), rig.kernel.bytes.data(), 256),
        0);
}

TEST(display_modes, an_edid_of_an_impossible_size_falls_back)
{
    for (const std::uint32_t size : {127U, 128U, 257U, 32768U + 128, 0xffffff80U}) {
        auto &rig = with_edid(2);
        rig.backend.edid_size = size;
        EXPECT(falls_back(rig) && rig.kernel.logged("ignoring the EDID"));
    }
}

TEST(display_modes, a_corrupt_edid_falls_back)
{
    auto &bad_extension = with_edid(2);
    bad_extension.kernel.bytes[200] = 1;
    EXPECT(falls_back(bad_extension));

    auto &bad_header = with_edid(1);
    bad_header.kernel.bytes[0]++;
    bad_header.kernel.bytes[127]--;
    EXPECT(falls_back(bad_header));
}

TEST(display_modes, a_missing_or_refused_edid_falls_back)
{
    auto &missing = with_edid(1);
    missing.backend.edid_size = 0;
    EXPECT(falls_back(missing) && missing.kernel.log_lines == 0);

    auto &refused = with_edid(1);
    refused.backend.refuse(Operation::get_edid, -22);
    EXPECT(falls_back(refused) && refused.kernel.log_lines == 1);

    auto &no_memory = with_edid(1);
    no_memory.kernel.allocation_error = Errno::enomem;
    EXPECT(falls_back(no_memory));
}

TEST(display_modes, version_1_is_never_asked_for_an_edid)
{
    auto &rig = with_edid(1);
    EXPECT(falls_back(rig, 1));
    EXPECT_EQ(rig.counters().requests, 0);
}

TEST(display_modes, get_edid_reveals_an_unnamed_version)
{
    auto &newer = with_edid(1);
    newer.connect(0);
    EXPECT(newer.counters().version == 2 && newer.kernel.monitors[0].edid_size == 128);

    auto &older = with_edid(1);
    older.backend.refuse(Operation::get_edid, -95);
    EXPECT(falls_back(older, 0));
    EXPECT(older.counters().version == 1 && older.kernel.log_lines == 0);
}

TEST(display_modes, a_backend_that_ignores_get_edid_is_taken_for_version_1)
{
    auto &rig = with_edid(1);
    for (auto &connector : rig.backend.connectors)
        connector.silent = true;
    rig.connect(0);
    rig.sleep();
    EXPECT(rig.outcome.broken);
    EXPECT(falls_back(rig, 0) && rig.counters().version == 1);
}

TEST(display_modes, a_new_resolution_is_reported_with_an_edid_that_is_newer_still)
{
    auto &rig = with_edid(1);
    rig.connect();
    EXPECT(!transom_display_set_resolution(rig.display, 0, "801x603"));
    rig.service();
    EXPECT(!transom_display_set_resolution(rig.display, 0, "8192x8192"));
    rig.settle();

    EXPECT_EQ(rig.backend.count(Operation::get_edid), 3 + 2);
    EXPECT(rig.kernel.monitors[0].reports == 2 && rig.kernel.monitors[0].size == Size{8192, 8192});
}

TEST(display_modes, a_bad_resolution_leaves_the_old_one)
{
    auto &rig = with_edid(1);
    for (const char *bad : {"", "big", "0x600", "8193x600", "800x8193", "800x600@60"})
        EXPECT(transom_display_set_resolution(rig.display, 0, bad));
    EXPECT(falls_back(rig, 1));
}
