// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/vbox/guest.hpp"

using namespace transom::test;

TEST(vbox_hints, a_hint_is_preferred_to_the_pixel)
{
    auto &guest = make<VBoxGuest>(1, 5 * mebibyte);
    REQUIRE(guest.start());
    EXPECT(guest.prefers(0, 1024, 768));

    guest.host.hint(0, 1366, 768);
    EXPECT(guest.take_interrupt() && guest.prefers(0, 1366, 768));
    guest.host.hint(0, 801, 603);
    EXPECT(guest.take_interrupt() && guest.prefers(0, 801, 603));
    EXPECT(!guest.host.interrupt_line);
}

TEST(vbox_hints, a_hint_from_before_the_driver_counts)
{
    auto &guest = make<VBoxGuest>();
    guest.host.hint(0, 801, 603);
    REQUIRE(guest.open() == 0);
    EXPECT(guest.prefers(0, 801, 603));
}

TEST(vbox_hints, another_devices_interrupt_is_left_alone)
{
    auto &guest = make<VBoxGuest>();
    guest.host.forget_guest();
    REQUIRE(guest.start());
    const std::uint32_t before = guest.host.port_writes;

    EXPECT(!transom_vbox_interrupt(guest.core));
    EXPECT_EQ(guest.host.port_writes, before);
}

TEST(vbox_hints, a_repeated_or_skipped_hint_changes_nothing)
{
    auto &guest = make<VBoxGuest>(2);
    REQUIRE(guest.start());
    guest.host.hint(1, 700, 500);
    REQUIRE(guest.take_interrupt());
    const std::uint32_t lines = guest.host.log_lines;

    guest.host.hint(1, 700, 500);
    EXPECT(!guest.take_interrupt());
    guest.host.mode_hints[1].fill(0xffffffff);
    EXPECT(!transom_vbox_refresh(guest.core));
    EXPECT(guest.prefers(1, 700, 500) && guest.monitor(0).connected);
    EXPECT_EQ(guest.host.log_lines, lines);
}

TEST(vbox_hints, monitors_come_and_go)
{
    auto &guest = make<VBoxGuest>(2);
    REQUIRE(guest.start());
    guest.show(0, 640, 480);
    guest.show(1, 700, 500);

    guest.host.hint(1, 0, 0, false);
    EXPECT(guest.take_interrupt() && !guest.monitor(1).connected);
    EXPECT_EQ(guest.host.screens[1].flags, VBoxHost::disabled);
    EXPECT(guest.host.input_mapping == VBoxHost::Rect{0, 0, 640, 480});
    const std::uint32_t records = guest.host.screens[1].records;
    guest.present(1, {0, 0, 10, 10});
    EXPECT_EQ(guest.host.screens[1].records, records);

    guest.host.hint(1, 700, 500);
    EXPECT(guest.take_interrupt() && guest.monitor(1).connected);
    EXPECT_EQ(guest.host.screens[1].flags, VBoxHost::active);
    EXPECT(guest.host.input_mapping == VBoxHost::Rect{0, 0, 1340, 500});
}

TEST(vbox_hints, monitors_are_placed_as_the_host_suggests)
{
    auto &guest = make<VBoxGuest>(2);
    REQUIRE(guest.start());
    EXPECT(guest.monitor(1).x == 640 && guest.monitor(1).y == 0);

    guest.host.hint(1, 640, 480, true, 100, 480);
    EXPECT(guest.take_interrupt() && guest.monitor(1).x == 100 && guest.monitor(1).y == 480);
    guest.host.hint(1, 700, 480);
    EXPECT(guest.take_interrupt() && guest.monitor(1).x == 100 && guest.monitor(1).y == 480);

    guest.host.hint(1, 700, 480, true, -700, 0);
    EXPECT(guest.take_interrupt() && guest.monitor(1).x == 0 && guest.monitor(0).x == 700);
}

TEST(vbox_hints, monitors_that_would_overlap_are_lined_up)
{
    auto &guest = make<VBoxGuest>(2);
    REQUIRE(guest.start());
    guest.host.hint(0, 700, 480, true, 0, 0);
    guest.host.hint(1, 640, 480, true, 699, 479);
    EXPECT(guest.take_interrupt() && guest.monitor(1).x == 700 && guest.monitor(1).y == 0);
}

TEST(vbox_hints, a_smaller_window_leaves_no_gap_on_the_desktop)
{
    auto &guest = make<VBoxGuest>(2);
    REQUIRE(guest.start());
    guest.host.hint(1, 640, 480, true, 640, 0);
    guest.host.hint(0, 500, 480);
    EXPECT(guest.take_interrupt() && guest.monitor(1).x == 500);

    guest.show(0, 500, 480);
    guest.show(1, 640, 480);
    EXPECT(guest.host.input_mapping == VBoxHost::Rect{0, 0, 1140, 480});

    guest.host.hint(1, 640, 480, true, 500, 480);
    EXPECT(!guest.take_interrupt() && guest.monitor(1).y == 0);
}

TEST(vbox_hints, an_absurd_hint_is_logged_once_and_ignored)
{
    auto &guest = make<VBoxGuest>();
    REQUIRE(guest.start());
    const auto is_ignored = [&](std::string_view words) {
        const std::uint32_t lines = guest.host.log_lines;
        const bool changed = transom_vbox_refresh(guest.core);
        return !changed && !transom_vbox_refresh(guest.core) && guest.host.log_lines == lines + 1 &&
               guest.host.has_logged(words);
    };

    for (const std::uint32_t side : {0U, 31U, 8193U, 0x80000000U, 0xffffffffU}) {
        guest.host.hint(0, side, 64);
        EXPECT(is_ignored("ignoring a mode hint of"));
        guest.host.hint(0, 64, side);
        EXPECT(is_ignored("ignoring a mode hint of"));
    }
    for (const std::uint32_t place : {32768U, 0x7fffffffU, 0x80000000U}) {
        guest.host.hint(0, 1024, 768, true, place, 0);
        EXPECT(is_ignored("ignoring the position"));
        guest.host.hint(0, 1024, 768, true, 0, place);
        EXPECT(is_ignored("ignoring the position"));
    }
    guest.host.hint(0, 800, 600);
    guest.host.mode_hints[0][0] = 0x12345678;
    EXPECT(is_ignored("magic number"));
}

TEST(vbox_hints, a_refused_query_changes_nothing)
{
    auto &guest = make<VBoxGuest>();
    REQUIRE(guest.start());
    guest.host.refused_command = 19;
    guest.host.hint(0, 800, 600);
    EXPECT(!guest.take_interrupt() && guest.host.has_logged("refused to give mode hints"));
}

TEST(vbox_hints, a_mode_that_cannot_fit_is_not_offered_and_the_log_says_why)
{
    auto &guest = make<VBoxGuest>();
    REQUIRE(guest.start());
    const std::uint32_t lines = guest.host.log_lines;

    guest.host.hint(0, 1920, 1080);
    EXPECT(!guest.take_interrupt() && guest.prefers(0, 1024, 768));
    EXPECT(guest.host.log_lines == lines + 1 && guest.host.has_logged("MiB of video memory"));

    EXPECT(transom_vbox_mode_fits(guest.core, 1280, 720));
    EXPECT(!transom_vbox_mode_fits(guest.core, 1920, 1080));
    EXPECT_EQ(guest.host.log_lines, lines + 1);

    const std::uint32_t rows = guest.status().screen_vram_size / 4096;
    EXPECT(transom_vbox_check_mode(guest.core, 1024, rows));
    EXPECT(!transom_vbox_check_mode(guest.core, 1024, rows + 1));
    EXPECT(!transom_vbox_check_mode(guest.core, 8193, 1));
}
