// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/layout.hpp"
#include "core-cxx/vbox/placement.hpp"
#include "kunit/vbox/guest.hpp"

using namespace transom::test;
using namespace transom::vbox;

TEST(vbox_layout, views_rings_and_heap_never_overlap)
{
    Random random(1);
    for (int round = 0; round < 2000; round++) {
        const std::uint32_t vram_size = random.below(256 * mebibyte) >> random.below(9);
        const std::uint32_t monitors = 1 + random.below(64);
        const Layout layout(vram_size, monitors);
        REQUIRE(layout.screen_count() <= monitors && layout.screen_count() <= max_screens);

        std::uint32_t end = 0;
        for (std::uint32_t screen = 0; screen < layout.screen_count(); screen++) {
            REQUIRE(layout.view_offset(screen) == end && end % 4096 == 0);
            REQUIRE(layout.ring_offset(screen) == end + layout.max_frame_size());
            end = layout.ring_offset(screen) + Layout::ring_size;
        }
        if (end != 0) {
            REQUIRE(layout.fits({640, 480}) && end <= layout.heap_offset());
            REQUIRE(layout.host_flags_offset() + sizeof(HostFlags) <= vram_size);
        }
    }
}

TEST(vbox_layout, a_mode_may_take_nearly_all_of_vram)
{
    EXPECT(Layout(16 * mebibyte, 1).fits({2560, 1600}));
    EXPECT(Layout(32 * mebibyte, 1).fits({3840, 2160}));
    EXPECT(!Layout(32 * mebibyte, 2).fits({3840, 2160}));
}

TEST(vbox_layout, the_memory_said_to_be_needed_is_just_enough)
{
    Random random(2);
    for (int round = 0; round < 2000; round++) {
        const Size size{640 + random.below(3200), 480 + random.below(1700)};
        const std::uint32_t screens = 1 + random.below(8);
        const std::uint32_t needed = Layout::mebibytes_needed(size, screens);
        const Layout enough(needed * mebibyte, screens);
        const Layout less((needed - 1) * mebibyte, screens);

        REQUIRE(enough.screen_count() == screens && enough.fits(size));
        REQUIRE(less.screen_count() < screens || !less.fits(size));
    }
}

TEST(vbox_layout, screens_never_overlap_or_leave_the_desktop)
{
    Random random(3);
    auto &placement = make<Placement>();
    auto &wishes = make<Placement::Wishes>();

    for (int round = 0; round < 300; round++) {
        const std::uint32_t count = 1 + random.below(max_screens);
        const bool largest = random.one_in(8);
        const auto side = [&] { return largest ? 8192 : 1 + random.below(8192); };
        const auto at = [&] { return static_cast<std::int32_t>(random.below(65535)) - 32767; };
        for (std::uint32_t screen = 0; screen < max_screens; screen++) {
            placement.set_size(screen, screen < count ? Size{side(), side()} : Size{});
            wishes[screen] = random.one_in(2) ? std::optional(Point{at(), at()}) : std::nullopt;
        }
        if (!placement.follow(wishes))
            placement.line_up();

        REQUIRE(placement.extent().width <= 32768 && placement.extent().height <= 32768);
        for (std::uint32_t screen = 0; screen < count; screen++) {
            REQUIRE(placement[screen].origin.x >= 0 && placement[screen].origin.y >= 0);
            for (std::uint32_t other = 0; other < screen; other++)
                REQUIRE(!placement[screen].overlaps(placement[other]));
        }
    }
}
