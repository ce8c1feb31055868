// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/desktop_layout.hpp"
#include "core-cxx/vbox/vram_layout.hpp"
#include "kunit/vbox/guest.hpp"

using namespace transom::test;
using namespace transom::vbox;

TEST(vbox_layout, views_rings_and_heap_never_overlap)
{
    Random random(1);
    for (int round = 0; round < 2000; round++) {
        const std::uint32_t vram_size = random.below(256 * mebibyte) >> random.below(9);
        const std::uint32_t monitors = 1 + random.below(64);
        const VramLayout layout(vram_size, monitors);
        REQUIRE(layout.screen_count() <= monitors && layout.screen_count() <= max_screens);

        std::uint32_t end = 0;
        for (std::uint32_t screen = 0; screen < layout.screen_count(); screen++) {
            REQUIRE(layout.view_offset(screen) == end && end % 4096 == 0);
            REQUIRE(layout.ring_offset(screen) == end + layout.max_frame_size());
            end = layout.ring_offset(screen) + VramLayout::ring_size;
        }
        if (end != 0) {
            REQUIRE(layout.fits({640, 480}) && end <= layout.heap_offset());
            REQUIRE(layout.host_flags_offset() + sizeof(HgsmiHostFlags) <= vram_size);
        }
    }
}

TEST(vbox_layout, a_mode_may_take_nearly_all_of_vram)
{
    EXPECT(VramLayout(16 * mebibyte, 1).fits({2560, 1600}));
    EXPECT(VramLayout(32 * mebibyte, 1).fits({3840, 2160}));
    EXPECT(!VramLayout(32 * mebibyte, 2).fits({3840, 2160}));
}

TEST(vbox_layout, the_memory_said_to_be_needed_is_just_enough)
{
    Random random(2);
    for (int round = 0; round < 2000; round++) {
        const Size size{640 + random.below(3200), 480 + random.below(1700)};
        const std::uint32_t screens = 1 + random.below(8);
        const std::uint32_t needed = VramLayout::mebibytes_needed(size, screens);
        const VramLayout enough(needed * mebibyte, screens);
        const VramLayout less((needed - 1) * mebibyte, screens);

        REQUIRE(enough.screen_count() == screens && enough.fits(size));
        REQUIRE(less.screen_count() < screens || !less.fits(size));
    }
}

TEST(vbox_layout, screens_never_overlap_or_leave_the_desktop)
{
    Random random(3);
    auto &desktop = make<DesktopLayout>();
    auto &positions = make<DesktopLayout::Positions>();

    for (int round = 0; round < 300; round++) {
        const std::uint32_t count = 1 + random.below(max_screens);
        const bool largest = random.one_in(8);
        const auto side = [&] { return largest ? 8192 : 1 + random.below(8192); };
        const auto at = [&] { return static_cast<std::int32_t>(random.below(65535)) - 32767; };
        for (std::uint32_t screen = 0; screen < max_screens; screen++) {
            desktop.set_size(screen, screen < count ? Size{side(), side()} : Size{});
            positions[screen] = random.one_in(2) ? std::optional(Point{at(), at()}) : std::nullopt;
        }
        desktop.place_as_suggested(positions);

        REQUIRE(desktop.extent().width <= 32768 && desktop.extent().height <= 32768);
        for (std::uint32_t screen = 0; screen < count; screen++) {
            REQUIRE(desktop[screen].origin.x >= 0 && desktop[screen].origin.y >= 0);
            for (std::uint32_t other = 0; other < screen; other++)
                REQUIRE(!desktop[screen].overlaps(desktop[other]));
        }
    }
}
