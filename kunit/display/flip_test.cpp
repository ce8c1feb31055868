// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/display/rig.hpp"

using namespace transom;
using display::Operation;
using Rig = test::DisplayRig;
using FlipEvent = test::ModelBackend::FlipEvent;

TEST(display_flip, a_steady_flip_is_one_request_and_no_drawing)
{
    auto &rig = test::lit_display();
    rig.show(0);
    rig.show(1);
    const auto before = rig.counters().requests;

    for (int frame = 0; frame < 100; frame++) {
        rig.show(frame % 2);
        REQUIRE(rig.shown() == frame % 2 && rig.step() == TRANSOM_DISPLAY_DONE);
    }
    EXPECT_EQ(rig.counters().requests - before, 100);
    EXPECT_EQ(rig.backend.count(Operation::set_config), 1);
    EXPECT_EQ(rig.full_draws + rig.partial_draws, 0);
    EXPECT_EQ(rig.outcome.deadline, xen::never);
}

TEST(display_flip, drawing_in_the_visible_buffer_flips_it_again)
{
    auto &rig = test::lit_display();
    rig.show(0);
    rig.show(0);
    EXPECT_EQ(rig.backend.count(Operation::pg_flip), 1);
}

TEST(display_flip, one_is_in_flight_and_the_newest_frame_follows)
{
    auto &rig = test::lit_display();
    rig.show(0);
    rig.backend.flip_event = FlipEvent::held_back;
    rig.show(1);
    rig.show(2);
    rig.show(3);
    EXPECT(rig.shown() == 1 && rig.step() == TRANSOM_DISPLAY_WAIT);

    rig.backend.finish_flip(rig.backend.connectors[0]);
    rig.settle();
    EXPECT_EQ(rig.shown(), 3);
    EXPECT_EQ(rig.backend.count(Operation::pg_flip), 2);
}

TEST(display_flip, its_event_may_come_before_its_response)
{
    auto &rig = test::lit_display();
    auto &connector = rig.backend.connectors[0];
    rig.show(0);
    connector.silent = true;
    rig.show(0);
    const auto request = connector.channel.take();
    REQUIRE(request);

    rig.backend.finish_flip(connector);
    rig.service();
    EXPECT(rig.outcome.progress && rig.step() == TRANSOM_DISPLAY_WAIT);
    connector.channel.answer(*request);
    rig.service();
    EXPECT(rig.step() == TRANSOM_DISPLAY_DONE && rig.outcome.deadline == xen::never);
}

TEST(display_flip, other_events_complete_nothing)
{
    auto &rig = test::lit_display();
    auto &connector = rig.backend.connectors[0];
    rig.show(0);
    rig.backend.finish_flip(connector);
    rig.service();
    EXPECT(!rig.outcome.progress);

    rig.backend.flip_event = FlipEvent::held_back;
    rig.show(1);
    display::Displif::Event event{};
    event.fb_cookie = display::Cookie{0xdead};
    connector.channel.send(event);
    event.fb_cookie = connector.shown->attached.fb_cookie;
    event.type = display::EventType{9};
    connector.channel.send(event);
    rig.service();
    EXPECT(!rig.outcome.progress && !rig.outcome.broken && rig.step() == TRANSOM_DISPLAY_WAIT);
}

TEST(display_flip, a_lost_event_only_delays_it)
{
    auto &rig = test::lit_display();
    rig.show(0);
    rig.backend.flip_event = FlipEvent::lost;
    rig.show(1);
    rig.sleep();
    EXPECT(rig.step() == TRANSOM_DISPLAY_DONE && !rig.outcome.broken);
    EXPECT(rig.counters().timeouts == 1 && rig.kernel.logged("no event"));
}

TEST(display_flip, connectors_do_not_wait_for_each_other)
{
    auto &rig = test::lit_display();
    rig.set_mode({800, 600}, 2);
    rig.backend.connectors[2].silent = true;
    rig.show(5, 2);
    rig.show(0);
    rig.show(1);
    EXPECT(rig.shown(0) == 1 && rig.step(0) == TRANSOM_DISPLAY_DONE);
    EXPECT(rig.shown(2) == Rig::dark && rig.step(2) == TRANSOM_DISPLAY_WAIT);
}

TEST(display_flip, a_canvas_is_drawn_in_full_only_after_it_missed_a_frame)
{
    auto &rig = test::lit_display();
    rig.show(Rig::composed);
    rig.show(Rig::composed);
    EXPECT(rig.full_draws == 1 && rig.partial_draws == 1);
    rig.show(0);
    rig.show(Rig::composed);
    EXPECT(rig.full_draws == 2 && rig.shown() == Rig::composed);

    transom_display_show(rig.display, 0, nullptr, nullptr, 0, rig.now);
    transom_display_begin_draw(rig.display, 0);
    transom_display_end_draw(rig.display, 0, false);
    EXPECT_EQ(rig.step(), TRANSOM_DISPLAY_DONE);
    rig.show(Rig::composed);
    EXPECT_EQ(rig.full_draws, 3);
}

TEST(display_flip, a_canvas_is_not_drawn_in_while_the_backend_reads_it)
{
    auto &rig = test::lit_display();
    rig.show(Rig::composed);
    rig.backend.flip_event = FlipEvent::held_back;
    rig.show(Rig::composed);
    rig.show(Rig::composed);
    EXPECT(rig.partial_draws == 1 && rig.step() == TRANSOM_DISPLAY_WAIT);
}

TEST(display_flip, a_new_size_or_format_is_configured_not_flipped)
{
    auto &rig = test::lit_display();
    rig.show(0);
    auto view = rig.view(1);
    view.format = fourcc("RG16");
    rig.show(view);
    rig.set_mode({801, 603});
    rig.show(2);
    EXPECT(rig.backend.count(Operation::set_config) == 3 && rig.shown() == 2);
}

TEST(display_flip, switching_off_resets_the_connector_and_frees_its_canvas)
{
    auto &rig = test::lit_display();
    rig.show(Rig::composed);
    rig.set_mode({});
    EXPECT_EQ(rig.step(), TRANSOM_DISPLAY_WAIT);
    rig.show(0);
    EXPECT(rig.shown() == Rig::dark && rig.step() == TRANSOM_DISPLAY_DONE);
    EXPECT(rig.kernel.held == 0 && rig.backend.buffers() == 0);
}
