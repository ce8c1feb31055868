// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/display/rig.hpp"

using namespace transom;
using display::Operation;
using Rig = test::DisplayRig;

namespace {

void rotate(Rig &rig, int first, int count, int rounds)
{
    for (int frame = 0; frame < count * rounds; frame++) {
        const int client = first + frame % count;
        rig.show(client);
        REQUIRE(rig.shown() == client || rig.shown() == Rig::composed);
    }
}

} // namespace

TEST(display_budget, too_large_a_rotation_is_copied_not_granted_anew)
{
    for (const int buffers : {9, 40, 200}) {
        auto &rig = test::lit_display();
        rotate(rig, 0, buffers, 3);
        EXPECT_EQ(rig.kernel.client_grants_made, 8);
        EXPECT_EQ(rig.backend.count(Operation::dbuf_destroy), 0);
    }
}

TEST(display_budget, drawing_in_each_buffer_of_a_rotation_evicts_none)
{
    auto &rig = test::lit_display();
    for (int frame = 0; frame < 90; frame++)
        rig.show(frame / 3 % 10);
    EXPECT_EQ(rig.kernel.client_grants_made, 8);
}

TEST(display_budget, a_new_rotation_takes_over_from_the_least_recently_shown)
{
    for (const display::Size mode : {display::Size{1920, 1080}, display::Size{64, 64}}) {
        auto &rig = test::lit_display();
        rig.set_mode(mode);
        rotate(rig, 0, 60, 1);
        rotate(rig, 100, 3, 5);

        const unsigned draws = rig.full_draws + rig.partial_draws;
        const unsigned grants = rig.kernel.client_grants_made;
        rotate(rig, 100, 3, 4);
        rig.show(7);
        EXPECT_EQ(rig.full_draws + rig.partial_draws, draws);
        EXPECT_EQ(rig.kernel.client_grants_made, grants);
    }
}

TEST(display_budget, a_freed_buffer_goes_once_it_is_off_the_screen)
{
    auto &rig = test::lit_display();
    rig.show(0);
    rig.backend.connectors[0].silent = true;
    rig.show(Rig::composed);
    rig.free(0);
    EXPECT_EQ(rig.counters().shared_buffers, 1);

    rig.backend.connectors[0].silent = false;
    rig.settle();
    EXPECT(rig.counters().shared_buffers == 0 && rig.backend.buffers() == 1);
}

TEST(display_budget, a_new_buffer_at_a_freed_ones_address_is_granted_afresh)
{
    auto &rig = test::lit_display();
    rig.show(0);
    rig.show(1);
    transom_display_forget(rig.display, &rig.clients[0]);
    rig.show(0);
    EXPECT(rig.kernel.client_grants_made == 3 && rig.backend.buffers() == 2);
}

TEST(display_budget, idle_buffers_make_way_for_a_canvas)
{
    auto &rig = test::lit_display();
    rotate(rig, 0, 8, 1);
    rig.set_mode({5120, 2880}, 1);
    rig.show(Rig::composed, 1);
    EXPECT(rig.shown(1) == Rig::composed && rig.shown(0) == 7);
    EXPECT_EQ(rig.kernel.log_lines, 0);
}

TEST(display_budget, a_frame_that_fits_only_once_replaces_itself)
{
    auto &rig = test::lit_display();
    rig.set_mode({5120, 2880});
    rig.show(0);
    EXPECT_EQ(rig.shown(), 0);
    rig.show(1);
    EXPECT(rig.shown() == Rig::composed && rig.step() == TRANSOM_DISPLAY_DONE);

    rotate(rig, 0, 2, 3);
    EXPECT_EQ(rig.backend.count(Operation::set_config), 3);
}

TEST(display_budget, a_shortage_is_logged_once_and_outlasted)
{
    for (const Errno shortage : {Errno::enospc, Errno::enomem}) {
        auto &rig = test::lit_display();
        rig.kernel.allocation_error = shortage;
        rig.show(0);
        EXPECT_EQ(rig.step(), TRANSOM_DISPLAY_DONE);
        rig.sleep();
        EXPECT(rig.kernel.log_lines == 1 && rig.kernel.logged("retrying"));

        rig.kernel.allocation_error = Errno::ok;
        rig.sleep();
        EXPECT(rig.shown() == 0 && rig.outcome.deadline == xen::never);
    }
}

TEST(display_budget, a_backend_that_is_full_is_not_asked_for_every_frame)
{
    auto &rig = test::lit_display();
    rig.backend.capacity = 4;
    rotate(rig, 0, 6, 4);
    const unsigned creations = rig.backend.count(Operation::dbuf_create);
    rotate(rig, 0, 6, 4);
    EXPECT_EQ(rig.backend.count(Operation::dbuf_create), creations);
}

TEST(display_budget, with_be_alloc_every_frame_goes_into_the_backends_memory)
{
    auto &rig = test::lit_display(2, true);
    rig.show(0);
    REQUIRE(rig.shown() == Rig::composed);
    EXPECT(rig.backend.grant_of(*rig.backend.connectors[0].shown).mapped);
    EXPECT_EQ(rig.kernel.client_grants_made, 0);

    rig.set_mode({});
    rig.settle();
    EXPECT(rig.kernel.held == 0 && rig.backend.buffers() == 0);
}

TEST(display_budget, a_bad_be_alloc_is_named_and_taken_for_0)
{
    auto &rig = test::lit_display();
    for (const char *bad : {"", "2", "true", "-1", "1,0", "4294967297"}) {
        EXPECT(!transom_display_set_be_alloc(rig.display, " 1\n"));
        EXPECT(transom_display_set_be_alloc(rig.display, bad));
        transom_display_disconnect(rig.display);
        transom_display_connect(rig.display, rig.backend.restart(0).data(), 2, 0);
        rig.show(0);
        EXPECT_EQ(rig.shown(), 0);
    }
}

TEST(display_budget, be_alloc_falls_back_to_our_memory)
{
    for (int fault = 0; fault < 3; fault++) {
        auto &rig = test::lit_display(2, true);
        rig.backend.can_allocate = fault != 0;
        rig.kernel.request_error = fault == 1 ? Errno::eopnotsupp : Errno::ok;
        rig.kernel.map_error = fault == 2 ? Errno::eproto : Errno::ok;
        rig.show(Rig::composed);
        REQUIRE(rig.shown() == Rig::composed);
        EXPECT_EQ(rig.backend.connectors[0].shown->created.flags, 0);
        EXPECT(rig.kernel.log_lines == 1 && rig.backend.buffers() == 1);
    }
}
