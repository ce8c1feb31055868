// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/display/rig.hpp"

using namespace transom;
using display::Operation;
using Rig = test::DisplayRig;

namespace {

transom_display_cursor cursor_of(std::uint32_t width = 64, std::uint32_t height = 64)
{
    transom_display_cursor cursor{};
    cursor.width = width;
    cursor.height = height;
    return cursor;
}

Rig &with_cursor()
{
    auto &rig = test::extended_display();
    EXPECT(rig.set_cursor(cursor_of(), 1));
    rig.settle();
    EXPECT(rig.cursor_is_right());
    return rig;
}

} // namespace

TEST(display_cursor, a_move_is_one_request_and_no_frame)
{
    auto &rig = with_cursor();
    const auto before = rig.counters().requests;
    for (int step = 1; step <= 20; step++) {
        REQUIRE(rig.move_cursor(10 * step, -step));
        rig.settle();
        REQUIRE(rig.cursor_is_right());
    }
    EXPECT_EQ(rig.counters().requests - before, 20);
    EXPECT_EQ(rig.backend.count(Operation::move_cursor), 20);
    EXPECT(rig.shown() == 0 && rig.outcome.deadline == xen::never);
}

TEST(display_cursor, one_move_is_in_flight_and_the_latest_follows)
{
    auto &rig = with_cursor();
    rig.backend.connectors[0].silent = true;
    for (int x = 1; x <= 100; x++) {
        rig.move_cursor(x, 0);
        rig.settle();
    }
    EXPECT_EQ(rig.step(), TRANSOM_DISPLAY_DONE);

    rig.backend.connectors[0].silent = false;
    rig.settle();
    EXPECT(rig.cursor_is_right() && rig.backend.count(Operation::move_cursor) == 2);
}

TEST(display_cursor, it_does_not_wait_behind_a_flip)
{
    auto &rig = with_cursor();
    rig.backend.flip_event = test::ModelBackend::FlipEvent::held_back;
    rig.show(1);
    rig.move_cursor(5, 6);
    rig.settle();
    EXPECT(rig.cursor_is_right());
    rig.set_cursor(cursor_of(32, 48), 2);
    rig.settle();
    EXPECT(rig.cursor_is_right() && rig.step() == TRANSOM_DISPLAY_WAIT);
}

TEST(display_cursor, an_image_is_not_overwritten_while_the_backend_reads_it)
{
    auto &rig = with_cursor();
    rig.set_cursor(cursor_of(), 2);
    rig.service();
    rig.set_cursor(cursor_of(), 3);
    rig.set_cursor(cursor_of(), 4);
    rig.backend.serve();
    EXPECT_EQ(rig.backend.connectors[0].cursor.last_pixel, 2);
    rig.settle();
    EXPECT(rig.cursor_is_right());
}

TEST(display_cursor, an_animation_grants_nothing_new)
{
    auto &rig = with_cursor();
    const unsigned creations = rig.backend.count(Operation::dbuf_create);
    for (std::uint32_t image = 2; image < 10; image++) {
        rig.hide_cursor();
        rig.settle();
        REQUIRE(rig.cursor_is_right());
        rig.set_cursor(cursor_of(), image);
        rig.settle();
        REQUIRE(rig.cursor_is_right());
    }
    EXPECT_EQ(rig.backend.count(Operation::dbuf_create), creations);
}

TEST(display_cursor, a_hot_spot_outside_the_image_moves_to_its_edge)
{
    auto &rig = test::extended_display();
    auto cursor = cursor_of(24, 24);
    cursor.hot_x = -3;
    cursor.hot_y = 500;
    rig.set_cursor(cursor, 1);
    rig.settle();
    const auto &sent = rig.backend.connectors[0].cursor.request;
    EXPECT(rig.cursor_is_right() && sent.hot_x == 0 && sent.hot_y == 23);
}

TEST(display_cursor, one_above_256_pixels_is_composed_and_hides_the_backends)
{
    auto &rig = with_cursor();
    EXPECT(rig.set_cursor(cursor_of(256, 256), 2));
    rig.settle();
    EXPECT(rig.cursor_is_right());
    EXPECT(!rig.set_cursor(cursor_of(257, 8), 3) && !rig.set_cursor(cursor_of(8, 257), 3));
    rig.settle();
    EXPECT(rig.cursor_is_right());
}

TEST(display_cursor, it_follows_what_each_new_backend_can_do)
{
    auto &rig = with_cursor();
    for (const std::uint32_t features : {Rig::all_features, 0U, 0U, Rig::all_features}) {
        rig.backend.features = features;
        rig.connect();
        EXPECT(rig.cursors[0].taken == (features != 0) && rig.cursor_is_right());
    }
}

TEST(display_cursor, with_no_backend_it_costs_nothing)
{
    auto &rig = with_cursor();
    transom_display_disconnect(rig.display);
    EXPECT(rig.set_cursor(cursor_of(), 2) && rig.move_cursor(7, 8));
    EXPECT(rig.kernel.held == 0 && !transom_display_needs_repaint(rig.display, 0));
    rig.connect();
    EXPECT(rig.cursors[0].taken && rig.cursor_is_right());
}

TEST(display_cursor, after_any_refusal_it_is_composed)
{
    for (const auto operation : {Operation::dbuf_create, Operation::fb_attach,
                                 Operation::set_cursor, Operation::move_cursor}) {
        auto &rig = with_cursor();
        rig.backend.refuse(operation, -22);
        rig.set_cursor(cursor_of(32, 32), 2);
        rig.settle();
        rig.move_cursor(1, 1);
        rig.settle();
        EXPECT(!rig.cursors[0].taken && rig.kernel.log_lines == 1);
        // A backend that refuses every SET_CURSOR refuses the one that hides, too.
        EXPECT(operation == Operation::set_cursor || rig.cursor_is_right());
    }
}

TEST(display_cursor, without_memory_it_is_composed_until_there_is_some)
{
    auto &rig = test::extended_display();
    rig.kernel.allocation_error = Errno::enomem;
    EXPECT(!rig.set_cursor(cursor_of(), 1) && !transom_display_needs_repaint(rig.display, 0));
    rig.kernel.allocation_error = Errno::ok;
    EXPECT(rig.move_cursor(1, 1));
    rig.settle();
    EXPECT(rig.cursor_is_right());
}

TEST(display_cursor, switching_off_hides_it_and_frees_its_images)
{
    auto &rig = with_cursor();
    rig.set_mode({});
    rig.free(0);
    EXPECT(rig.cursor_is_right() && rig.kernel.held == 0 && rig.backend.buffers() == 0);
}
