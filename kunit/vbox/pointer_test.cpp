// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/pointer_shape.hpp"
#include "kunit/vbox/guest.hpp"

using namespace transom::test;

namespace {

transom_vbox_cursor make_cursor(std::uint32_t width, std::uint32_t height)
{
    const auto pixels = make_array<std::uint32_t>(std::size_t{width} * height);
    return {pixels.data(), width * 4, width, height, 100, 50, 0, 0, true};
}

VBoxGuest &one_of_two_screens(transom_vbox_cursor_policy policy = TRANSOM_VBOX_CURSOR_AUTO)
{
    auto &guest = make<VBoxGuest>(2);
    if (EXPECT(guest.start(policy)))
        guest.show(0, 640, 480);
    return guest;
}

bool offer(VBoxGuest &guest, const transom_vbox_cursor &cursor, std::uint32_t screen = 0)
{
    const bool taken = transom_vbox_offer_cursor(guest.core, screen, &cursor);
    // One cursor, never none or two.
    EXPECT(guest.host.pointer.visible == taken && guest.host.protocol_errors == 0);
    return taken;
}

bool is_straight_form_of(std::uint32_t straight, std::uint32_t premultiplied)
{
    const std::uint32_t alpha = premultiplied >> 24;
    for (const int shift : {0, 8, 16}) {
        if (((straight >> shift & 0xff) * alpha + 127) / 255 != (premultiplied >> shift & 0xff))
            return false;
    }
    return straight >> 24 == alpha;
}

} // namespace

TEST(vbox_pointer, masks_are_right_at_any_size_and_pitch)
{
    Random random(5);
    const auto image = make_array<std::uint8_t>(8192);
    const auto masks = make_array<std::uint8_t>(8192);
    const transom::SharedMemory source(image.data(), image.size());

    for (int round = 0; round < 200; round++) {
        const std::uint32_t width = 1 + random.below(40);
        const std::uint32_t height = 1 + random.below(40);
        const std::uint32_t pitch = width * 4 + random.below(20);
        for (std::uint32_t index = 0; index < width * height; index++) {
            const std::uint32_t alpha =
                random.one_in(4) ? 0xef + random.below(17) : random.below(256);
            source.store(index / width * pitch + index % width * 4,
                         alpha << 24 | random.below(alpha + 1) << 16 |
                             random.below(alpha + 1) << 8 | random.below(alpha + 1));
        }

        const transom_vbox_cursor cursor{image.data(), pitch, width, height, 0, 0, 0, 0, true};
        const std::uint32_t and_pitch = (width + 7) / 8;
        const std::uint32_t xor_start = (and_pitch * height + 3) & ~3U;
        REQUIRE(transom::vbox::masks_size(cursor) == xor_start + width * height * 4);
        const transom::SharedMemory written(masks.data(), xor_start + width * height * 4);
        transom::vbox::write_masks(cursor, written);

        for (std::uint32_t index = 0; index < width * height; index++) {
            const std::uint32_t x = index % width;
            const std::uint32_t y = index / width;
            const auto pixel = source.load<std::uint32_t>(y * pitch + x * 4);
            const bool shows_screen = (masks[y * and_pitch + x / 8] << x % 8 & 0x80) != 0;
            REQUIRE(shows_screen == (pixel < 0xf0000000));
            REQUIRE(is_straight_form_of(written.load<std::uint32_t>(xor_start + index * 4), pixel));
        }
    }
}

TEST(vbox_pointer, the_host_gets_the_shape_once_and_every_move)
{
    auto &guest = one_of_two_screens();
    const VBoxHost::Pointer &pointer = guest.host.pointer;
    transom_vbox_cursor cursor = make_cursor(33, 17);
    cursor.hot_x = 32;
    cursor.hot_y = 5;
    REQUIRE(offer(guest, cursor));
    EXPECT(pointer.width == 33 && pointer.height == 17 && pointer.has_alpha);
    EXPECT(pointer.hot_x == 32 && pointer.hot_y == 5 && pointer.x == 132 && pointer.y == 55);

    const std::uint32_t port_writes = guest.host.port_writes;
    cursor.image_changed = false;
    EXPECT(offer(guest, cursor));
    cursor.x = -32;
    EXPECT(offer(guest, cursor) && pointer.x == 0 && pointer.shapes_sent == 1);
    EXPECT_EQ(guest.host.port_writes, port_writes + 1);

    cursor.hot_y = 6;
    EXPECT(offer(guest, cursor) && pointer.hot_y == 6);
}

TEST(vbox_pointer, what_the_host_cannot_show_is_left_to_the_guest)
{
    auto &guest = one_of_two_screens();
    const transom_vbox_cursor good = make_cursor(256, 256);
    const auto is_declined = [&](const transom_vbox_cursor &cursor) {
        return offer(guest, good) && !offer(guest, cursor);
    };
    const auto with = [&](std::int32_t transom_vbox_cursor::*field, std::int32_t value) {
        transom_vbox_cursor cursor = good;
        cursor.*field = value;
        return cursor;
    };

    EXPECT(is_declined(make_cursor(260, 260)));
    EXPECT(is_declined(make_cursor(2049, 1)));
    EXPECT(is_declined(with(&transom_vbox_cursor::hot_x, 256)));
    EXPECT(is_declined(with(&transom_vbox_cursor::hot_y, -1)));
    EXPECT(is_declined(with(&transom_vbox_cursor::x, -1)));
    EXPECT(is_declined(with(&transom_vbox_cursor::y, 0x7fffffff)));

    REQUIRE(offer(guest, good));
    guest.host.refused_command = 8;
    EXPECT(!offer(guest, good) && guest.host.has_logged("refused a pointer shape"));
}

TEST(vbox_pointer, who_draws_the_cursor_follows_the_hosts_capability)
{
    auto &guest = one_of_two_screens();
    transom_vbox_cursor cursor = make_cursor(16, 16);
    REQUIRE(offer(guest, cursor));
    cursor.image_changed = false;

    for (const bool can_draw : {false, true, false}) {
        const std::uint32_t reoffers = guest.host.reoffers;
        guest.host.set_cursor_capability(can_draw);
        EXPECT(!guest.take_interrupt());
        EXPECT_EQ(guest.host.reoffers, reoffers + 1);
        EXPECT_EQ(offer(guest, cursor), can_draw);
    }
}

TEST(vbox_pointer, a_second_screen_brings_the_cursor_into_the_guest)
{
    auto &guest = one_of_two_screens();
    const transom_vbox_cursor cursor = make_cursor(16, 16);
    const std::uint32_t reoffers = guest.host.reoffers;
    REQUIRE(offer(guest, cursor));

    guest.show(1, 640, 480);
    EXPECT(!offer(guest, cursor));
    transom_vbox_disable(guest.core, 1, TRANSOM_VBOX_OFF);
    EXPECT(offer(guest, cursor));
    EXPECT_EQ(guest.host.reoffers, reoffers + 2);
}

TEST(vbox_pointer, the_pointer_stays_while_any_screen_has_the_cursor)
{
    auto &guest = one_of_two_screens(TRANSOM_VBOX_CURSOR_HOST);
    const transom_vbox_cursor cursor = make_cursor(16, 16);
    guest.show(1, 640, 480);
    REQUIRE(offer(guest, cursor, 0) && offer(guest, cursor, 1));
    EXPECT_EQ(guest.host.pointer.x, 740);

    EXPECT(!transom_vbox_offer_cursor(guest.core, 0, nullptr));
    EXPECT(guest.host.pointer.visible);
    transom_vbox_disable(guest.core, 1, TRANSOM_VBOX_BLANK);
    EXPECT(!guest.host.pointer.visible);
}

TEST(vbox_pointer, the_guest_policy_never_gives_the_host_the_cursor)
{
    EXPECT(!offer(one_of_two_screens(TRANSOM_VBOX_CURSOR_GUEST), make_cursor(16, 16)));
}

TEST(vbox_pointer, a_new_connection_asks_for_the_cursor_again)
{
    auto &guest = one_of_two_screens();
    transom_vbox_cursor cursor = make_cursor(16, 16);
    REQUIRE(offer(guest, cursor));
    cursor.image_changed = false;
    const std::uint32_t reoffers = guest.host.reoffers;

    transom_vbox_disconnect(guest.core);
    EXPECT(!offer(guest, cursor));
    guest.host.forget_guest();
    transom_vbox_connect(guest.core);
    EXPECT_EQ(guest.host.reoffers, reoffers + 1);
    EXPECT(offer(guest, cursor) && guest.host.pointer.width == 16 && guest.host.pointer.x == 100);
}
