// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <algorithm>

#include "kunit/vbox/guest.hpp"

using namespace transom::test;
using Rect = VBoxHost::Rect;

namespace {

VBoxGuest &two_screens(std::uint32_t screen_flags = 0xf)
{
    auto &guest = make<VBoxGuest>(2);
    guest.host.settings[VBoxHost::flags] = screen_flags;
    if (EXPECT(guest.start())) {
        guest.show(0, 640, 480);
        guest.show(1, 701, 503);
    }
    return guest;
}

bool shows_both(const VBoxHost &host)
{
    return host.screens[0].flags == VBoxHost::active && host.screens[1].flags == VBoxHost::active &&
           host.screens[0].area == Rect{0, 0, 640, 480} &&
           host.screens[1].area == Rect{640, 0, 701, 503} &&
           host.input_mapping == Rect{0, 0, 1341, 503} && host.protocol_errors == 0;
}

// Paints the second screen, blanks it, and returns the flags that the host got.
std::uint32_t blank_second_screen(VBoxGuest &guest)
{
    const VBoxHost::Screen &screen = guest.host.screens[1];
    const auto pixels = guest.host.vram.subspan(screen.view_offset, 701UL * 503 * 4);
    std::ranges::fill(pixels, 0xff);
    guest.present(1, {0, 0, 1, 1});

    transom_vbox_disable(guest.core, 1, TRANSOM_VBOX_BLANK);
    EXPECT(std::ranges::all_of(pixels, [](std::uint8_t byte) { return byte == 0; }));
    EXPECT(screen.area == Rect{640, 0, 701, 503} && screen.last_dirty == screen.area);
    EXPECT(guest.host.input_mapping == Rect{0, 0, 1341, 503});
    EXPECT_EQ(guest.host.protocol_errors, 0);
    return screen.flags;
}

} // namespace

TEST(vbox_screens, each_screen_is_drawn_in_its_own_view)
{
    auto &guest = two_screens();
    EXPECT(shows_both(guest.host));

    const transom_vbox_canvas canvas = guest.show(1, 333, 222);
    EXPECT_EQ(canvas.offset, guest.host.screens[1].view_offset);
    EXPECT_EQ(canvas.pitch, guest.host.screens[1].pitch);
}

TEST(vbox_screens, a_flip_is_one_port_write_and_no_modeset)
{
    auto &guest = two_screens();
    const std::uint32_t modesets = guest.host.modesets;
    const std::uint32_t port_writes = guest.host.port_writes;
    std::array<transom_rect, 16> damage{};
    for (int row = 0; row < 16; row++)
        damage[row] = {0, row, 5, row + 1};

    for (int flip = 0; flip < 600; flip++) {
        const transom_vbox_frame frame{damage.data(), damage.size(), 0, 0};
        transom_vbox_present(guest.core, flip % 2, &frame);
    }
    EXPECT_EQ(guest.host.modesets, modesets);
    EXPECT_EQ(guest.host.port_writes, port_writes + 600);
    EXPECT_EQ(guest.host.protocol_errors, 0);
}

TEST(vbox_screens, damage_is_reported_to_the_pixel_on_the_desktop)
{
    auto &guest = two_screens();
    const std::uint64_t seen = guest.host.screens[1].dirty_pixels;
    const std::uint64_t counted = guest.status().pixels_reported;

    guest.present(1, {11, 22, 111, 122});
    EXPECT(guest.host.screens[1].last_dirty == Rect{651, 22, 100, 100});
    EXPECT_EQ(guest.host.screens[1].dirty_pixels - seen, 10000);
    EXPECT_EQ(guest.status().pixels_reported - counted, 10000);
}

TEST(vbox_screens, a_new_size_waits_for_its_pixels_and_then_moves_the_neighbour)
{
    auto &guest = two_screens();
    transom_vbox_enable(guest.core, 0, 320, 600);
    EXPECT(shows_both(guest.host));

    guest.present(0, {0, 0, 320, 600});
    EXPECT(guest.host.screens[1].area == Rect{320, 0, 701, 503});
    EXPECT(guest.host.input_mapping == Rect{0, 0, 1021, 600});
    EXPECT(guest.host.vbe[1] == 320 && guest.host.vbe[2] == 600);
}

TEST(vbox_screens, parts_of_one_framebuffer_keep_their_places)
{
    auto &guest = two_screens();
    guest.present(0, {0, 0, 1, 1}, 30, 503);

    EXPECT(guest.host.screens[0].area == Rect{30, 503, 640, 480});
    EXPECT(guest.host.screens[1].area == Rect{0, 0, 701, 503});
    EXPECT(guest.host.input_mapping == Rect{0, 0, 701, 983});
}

TEST(vbox_screens, separate_framebuffers_follow_the_hosts_positions)
{
    auto &guest = two_screens();
    guest.host.hint(1, 701, 503, true, 0, 480);
    EXPECT(guest.take_interrupt());
    EXPECT(guest.host.screens[1].area == Rect{0, 480, 701, 503});
}

TEST(vbox_screens, panning_a_lone_screen_is_no_modeset)
{
    auto &guest = make<VBoxGuest>();
    REQUIRE(guest.start());
    guest.show(0, 640, 480);
    const std::uint32_t modesets = guest.host.modesets;

    guest.present(0, {0, 0, 640, 480}, 0, 480);
    EXPECT_EQ(guest.host.modesets, modesets);
}

TEST(vbox_screens, blanking_uses_the_best_flag_that_the_host_has)
{
    EXPECT_EQ(blank_second_screen(two_screens(0xf)), VBoxHost::active | VBoxHost::blank2);
    EXPECT_EQ(blank_second_screen(two_screens(0x7)), VBoxHost::active | VBoxHost::blank);
    EXPECT_EQ(blank_second_screen(two_screens(0x3)), VBoxHost::active);
}

TEST(vbox_screens, a_blank_screen_that_moves_is_told_where_to)
{
    auto &guest = two_screens();
    blank_second_screen(guest);
    guest.show(0, 320, 200);

    EXPECT_EQ(guest.host.screens[1].flags, VBoxHost::active | VBoxHost::blank);
    EXPECT(guest.host.screens[1].area == Rect{320, 0, 701, 503});
    guest.show(1, 701, 503);
    EXPECT_EQ(guest.host.screens[1].flags, VBoxHost::active);
}

TEST(vbox_screens, switching_off_closes_every_window_but_the_first)
{
    for (const std::uint32_t flags : {0xfU, 0x5U}) {
        auto &guest = two_screens(flags);
        transom_vbox_disable(guest.core, 1, TRANSOM_VBOX_OFF);
        transom_vbox_disable(guest.core, 0, TRANSOM_VBOX_OFF);

        EXPECT(guest.host.screens[0].flags & (VBoxHost::blank | VBoxHost::blank2));
        EXPECT_EQ(guest.host.screens[1].flags,
                  flags == 0xf ? VBoxHost::disabled : VBoxHost::active | VBoxHost::blank);
        EXPECT_EQ(guest.host.protocol_errors, 0);
    }
}

TEST(vbox_screens, updates_go_on_after_a_resume_on_a_host_that_forgot_everything)
{
    auto &guest = two_screens();
    transom_vbox_disconnect(guest.core);
    EXPECT(guest.host.capabilities == 0 && guest.host.screens[1].ring_offset == 0);
    const std::uint32_t port_writes = guest.host.port_writes;
    guest.present(1, {0, 0, 1, 1});
    transom_vbox_disconnect(guest.core);
    EXPECT_EQ(guest.host.port_writes, port_writes);

    guest.host.forget_guest();
    transom_vbox_connect(guest.core);
    guest.present(1, {1, 2, 4, 6});
    EXPECT(shows_both(guest.host) && guest.host.vbe[1] == 640);
    EXPECT(guest.host.screens[1].last_dirty == Rect{641, 2, 3, 4});
    guest.host.hint(0, 600, 400);
    EXPECT(guest.take_interrupt());
}

TEST(vbox_screens, rings_that_another_kernel_left_on_are_taken_over)
{
    auto &guest = two_screens();
    REQUIRE(guest.start());
    guest.show(0, 640, 480);
    guest.show(1, 701, 503);
    EXPECT(shows_both(guest.host));
}

TEST(vbox_screens, a_ring_that_the_host_switches_off_comes_back)
{
    auto &guest = two_screens();
    const std::uint32_t modesets = guest.host.modesets;
    guest.host.switch_rings_off();
    guest.present(0, {0, 0, 1, 1});
    EXPECT(guest.host.has_logged("ring failed"));
    EXPECT_EQ(guest.host.modesets, modesets + 2);

    guest.present(1, {1, 2, 4, 6});
    EXPECT(shows_both(guest.host) && guest.host.capabilities == 0x1e);
    EXPECT(guest.host.screens[1].last_dirty == Rect{641, 2, 3, 4});
}

TEST(vbox_screens, a_ring_that_never_works_gets_one_new_connection_for_each_modeset)
{
    auto &guest = two_screens();
    const std::uint32_t modesets = guest.host.modesets;
    guest.host.after_command = [](VBoxHost &host) { host.switch_rings_off(); };
    guest.host.switch_rings_off();

    for (int frame = 0; frame < 5; frame++)
        guest.present(0, {0, 0, 1, 1});
    EXPECT_EQ(guest.host.modesets, modesets + 2);

    guest.host.after_command = nullptr;
    guest.show(0, 640, 480);
    guest.present(0, {1, 2, 4, 6});
    EXPECT(guest.host.screens[0].last_dirty == Rect{1, 2, 3, 4});
}

TEST(vbox_screens, a_refused_ring_is_logged_and_not_asked_for_again)
{
    auto &guest = make<VBoxGuest>();
    guest.host.refused_command = 7;
    REQUIRE(guest.start());
    guest.show(0, 800, 600);
    const std::uint32_t port_writes = guest.host.port_writes;

    guest.present(0, {0, 0, 1, 1});
    EXPECT(guest.host.has_logged("refused to enable VBVA") && guest.host.vbe[1] == 800);
    EXPECT_EQ(guest.host.port_writes, port_writes);
}
