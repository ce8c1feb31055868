// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/vbox/guest.hpp"

using namespace transom::test;

TEST(vbox_config, only_an_adapter_with_hgsmi_is_detected)
{
    auto &guest = make<VBoxGuest>(1, mebibyte);
    guest.host.speaks_hgsmi = false;
    EXPECT(!transom_vbox_detect(&VBoxHost::ops, &guest.host));
    guest.host.speaks_hgsmi = true;
    EXPECT(transom_vbox_detect(&VBoxHost::ops, &guest.host));
}

TEST(vbox_config, connecting_two_monitors_causes_no_protocol_error)
{
    auto &guest = make<VBoxGuest>(2);
    REQUIRE(guest.start());

    EXPECT_EQ(guest.status().screen_count, 2);
    EXPECT_EQ(guest.status().host_heap_size, 0x10000);
    EXPECT(guest.host.screens[0].ring_offset != 0 && guest.host.screens[1].ring_offset != 0);
    EXPECT_EQ(guest.host.capabilities, 0x1e);
    EXPECT_EQ(guest.host.protocol_errors, 0);
}

TEST(vbox_config, an_absurd_monitor_count_means_one)
{
    for (const std::uint32_t count : {0U, 65U, 0xffffffffU}) {
        auto &guest = make<VBoxGuest>(count);
        REQUIRE(guest.start());
        EXPECT_EQ(guest.status().screen_count, 1);
        EXPECT(guest.host.has_logged("ignoring the host's count"));
    }
}

TEST(vbox_config, monitors_that_vram_cannot_hold_are_left_out)
{
    auto &guest = make<VBoxGuest>(8);
    REQUIRE(guest.start());
    EXPECT_EQ(guest.status().screen_count, 3);
    EXPECT(guest.host.has_logged("of %u monitors"));
}

TEST(vbox_config, vram_ends_where_the_host_says_unless_that_is_absurd)
{
    auto &guest = make<VBoxGuest>();
    guest.host.reported_vram_size = 3 * mebibyte;
    REQUIRE(guest.open() == 0);
    EXPECT_EQ(guest.status().vram_size, 3 * mebibyte);

    guest.host.reported_vram_size = 4 * mebibyte + 1;
    REQUIRE(guest.open() == 0);
    EXPECT_EQ(guest.status().vram_size, 4 * mebibyte);
    EXPECT(guest.host.has_logged("ignoring the host's video memory size"));
}

TEST(vbox_config, too_little_vram_is_an_error_that_says_so)
{
    auto &guest = make<VBoxGuest>(1, mebibyte);
    EXPECT_EQ(guest.open(), -28);
    EXPECT(guest.host.has_logged("a screen needs"));
}

TEST(vbox_config, an_absurd_record_limit_still_lets_damage_through)
{
    auto &guest = make<VBoxGuest>();
    guest.host.settings[VBoxHost::record_limit] = 7;
    REQUIRE(guest.start());
    guest.show(0, 640, 480);

    EXPECT(guest.host.has_logged("record size limit"));
    EXPECT(guest.host.screens[0].last_dirty == VBoxHost::Rect{0, 0, 640, 480});
}

TEST(vbox_config, a_host_that_answers_no_question_gets_only_the_basics)
{
    auto &guest = make<VBoxGuest>();
    guest.host.settings.fill(VBoxHost::unanswered);
    REQUIRE(guest.start());
    guest.show(0, 800, 600);

    EXPECT(guest.host.screens[0].area == VBoxHost::Rect{0, 0, 800, 600});
    EXPECT_EQ(guest.host.capabilities & 4, 0);
    EXPECT(!guest.status().host_draws_cursor);
    EXPECT_EQ(guest.host.protocol_errors, 0);
}

TEST(vbox_config, vboxsvga_gets_one_screen_through_vbe_and_one_line_in_the_log)
{
    auto &guest = make<VBoxGuest>(2, 32 * mebibyte);
    guest.host.is_svga = true;
    REQUIRE(guest.start());
    const transom_vbox_canvas canvas = guest.show(0, 801, 603);

    EXPECT(guest.status().screen_count == 1 && !guest.status().has_vbva);
    EXPECT(canvas.offset == 0 && canvas.pitch == 801 * 4);
    EXPECT(guest.host.vbe ==
           std::array<std::uint16_t, 10>{0xbe01, 801, 603, 32, 0x81, 0, 801, 0, 0, 0});
    EXPECT_EQ(guest.host.capabilities & 0x14, 0);
    EXPECT(guest.host.log_lines == 1 && guest.host.has_logged("VBoxVGA"));

    const std::uint32_t before = guest.host.port_writes;
    guest.present(0, {0, 0, 10, 10});
    EXPECT_EQ(guest.host.port_writes, before);
}
