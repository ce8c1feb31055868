// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <cstdint>
#include <initializer_list>

#include "core-cxx/monitor/monitor.h"
#include "kunit/harness/test.hpp"

namespace {

// As KWin and mutter work it out.
std::uint64_t millihz_of(const transom_mode &mode)
{
    transom_timing timing{};
    EXPECT(transom_mode_timing(&mode, &timing));
    const std::uint64_t pixels = std::uint64_t{timing.htotal} * timing.vtotal;
    return pixels ? (timing.clock * 1'000'000ULL + pixels / 2) / pixels : 0;
}

bool parses_as(const char *text, std::uint32_t millihz)
{
    transom_mode mode{};
    return !transom_mode_parse(text, &mode) && mode.width == 1366 && mode.height == 768 &&
           mode.refresh_millihz == millihz;
}

} // namespace

TEST(monitor, a_whole_rate_is_exact_at_any_size)
{
    for (const std::uint32_t size : {1, 3, 801, 1366, 8191, 8192}) {
        for (const std::uint32_t hz : {1, 60, 144, 1000})
            EXPECT_EQ(millihz_of({size, 8193 - size, hz * 1000}), hz * 1000);
    }
    EXPECT_EQ(millihz_of({8192, 8192, 1'000'000}), 1'000'000);
}

TEST(monitor, a_fraction_of_a_hertz_is_kept)
{
    EXPECT_EQ(millihz_of({1366, 768, 59'940}), 59'940);
    EXPECT_EQ(millihz_of({1920, 1080, 23'976}), 23'976);
}

TEST(monitor, a_usual_mode_never_has_the_preferred_rate)
{
    transom_mode usual;
    for (std::uint32_t preferred = 59'880; preferred <= 60'000; preferred++) {
        for (unsigned int i = 0; transom_usual_mode(i, preferred, &usual); i++) {
            REQUIRE(millihz_of(usual) != millihz_of({usual.width, usual.height, preferred}));
            REQUIRE((millihz_of(usual) + 500) / 1000 == 60);
        }
    }
    EXPECT(transom_usual_mode(0, 60'000, &usual));
}

TEST(monitor, a_mode_is_read_as_people_type_it)
{
    for (const char *text :
         {"1366x768", "1366X768", "1366×768", " 1366 x 768\r\n", "1366x768@60", "1366x768-32@60",
          "1366x768MR-24@60me", "1366x768D", "1366x768@60Hz", "1366x768@59.9996"})
        EXPECT(parses_as(text, 60'000));
    EXPECT(parses_as("1366x768@59.94", 59'940));
    EXPECT(parses_as("1366x768@59.940059940059940059940", 59'940));
}

TEST(monitor, a_bad_mode_is_refused_and_changes_nothing)
{
    for (const char *text :
         {"", "640", "640x", "x480", "640x480x3", "640x480@", "640x480-", "640x480@60i", "0x480",
          "8193x100", "640x480@0.9", "640x480@1000.001", "4294967936x480", "640x480@4294968",
          "-640x480", "640 480", "640x480@60,5"}) {
        transom_mode mode = {1, 2, 3};
        EXPECT(transom_mode_parse(text, &mode) != nullptr);
        EXPECT_EQ(mode.width, 1);
    }
}

TEST(monitor, a_position_is_read_as_people_type_it_or_changes_nothing)
{
    bool given = false;
    std::uint32_t x = 0, y = 0;

    for (const char *text : {"1920,8", "1920, 8\n", "1920+8", "1920x8"})
        EXPECT(!transom_position_parse(text, &given, &x, &y) && given && x == 1920 && y == 8);
    for (const char *text : {"", "5", "5,", "-5,0", "1,2,3", "131073,0", "automatic"})
        EXPECT(transom_position_parse(text, &given, &x, &y) && given && x == 1920);
    EXPECT(!transom_position_parse("auto\n", &given, &x, &y) && !given);
}

TEST(monitor, a_physical_size_is_read_as_people_type_it_or_changes_nothing)
{
    std::uint32_t width = 0, height = 0;

    for (const char *text : {"597x336", "597 X 336 mm\r\n"})
        EXPECT(!transom_physical_size_parse(text, &width, &height) && width == 597 &&
               height == 336);
    for (const char *text : {"", "597", "59.7x33.6", "59x33cm", "0x336", "65536x1"})
        EXPECT(transom_physical_size_parse(text, &width, &height) && width == 597);
    EXPECT(!transom_physical_size_parse("0x0", &width, &height) && width == 0);
}
