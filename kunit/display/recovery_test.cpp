// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/display/rig.hpp"

using namespace transom;
using display::Operation;
using Rig = test::DisplayRig;

TEST(display_recovery, a_new_backend_gets_the_picture_without_a_new_frame)
{
    auto &rig = test::lit_display();
    rig.set_mode({800, 600}, 1);
    rig.show(4);
    rig.show(Rig::composed, 1);

    rig.connect();
    EXPECT(rig.shown(0) == 4 && rig.shown(1) == Rig::composed && rig.shown(2) == Rig::dark);
    EXPECT_EQ(rig.full_draws, 2);
}

TEST(display_recovery, with_no_backend_frames_neither_wait_nor_cost)
{
    auto &rig = test::make<Rig>();
    rig.set_mode();
    rig.show(Rig::composed);
    rig.show(1);
    EXPECT(rig.step() == TRANSOM_DISPLAY_DONE && rig.kernel.held == 0 && rig.full_draws == 0);

    rig.connect();
    EXPECT_EQ(rig.shown(), 1);
}

TEST(display_recovery, a_silent_backend_is_waited_for_once)
{
    auto &rig = test::lit_display();
    rig.show(0);
    rig.backend.connectors[0].silent = true;
    rig.show(1);
    transom_display_stop_waiting(rig.display, 0);
    rig.show(0);
    EXPECT_EQ(rig.step(), TRANSOM_DISPLAY_DONE);

    rig.backend.connectors[0].silent = false;
    rig.settle();
    EXPECT_EQ(rig.shown(), 0);
    transom_display_show(rig.display, 0, nullptr, nullptr, 0, rig.now);
    EXPECT_EQ(rig.step(), TRANSOM_DISPLAY_WAIT);
}

TEST(display_recovery, a_backend_that_stays_silent_is_given_up)
{
    auto &rig = test::lit_display();
    rig.backend.connectors[0].silent = true;
    rig.show(0);
    rig.sleep();
    EXPECT(rig.outcome.broken && rig.counters().timeouts == 1 && rig.kernel.log_lines == 1);
}

TEST(display_recovery, a_drawing_that_a_reconnect_overtook_is_done_again)
{
    auto &rig = test::lit_display();
    rig.show(Rig::composed);
    transom_display_show(rig.display, 0, nullptr, nullptr, 0, rig.now);
    transom_display_begin_draw(rig.display, 0);
    transom_display_disconnect(rig.display);
    transom_display_end_draw(rig.display, 0, true);

    rig.connect();
    EXPECT(rig.shown() == Rig::composed && rig.full_draws == 2);
}

TEST(display_recovery, a_refused_format_is_composed_and_not_offered_again)
{
    auto &rig = test::lit_display();
    rig.backend.only_format = fourcc("XR24");
    for (int client = 0; client < 3; client++) {
        auto view = rig.view(client);
        view.format = fourcc("RG16");
        rig.show(view);
        EXPECT_EQ(rig.shown(), Rig::composed);
    }
    EXPECT(rig.counters().refusals == 1 && rig.backend.buffers() == 1);
    rig.show(3);
    EXPECT_EQ(rig.shown(), 3);
}

TEST(display_recovery, each_refusal_gets_one_line_and_no_wait)
{
    for (const auto operation : {Operation::dbuf_create, Operation::fb_attach,
                                 Operation::set_config, Operation::pg_flip}) {
        auto &rig = test::lit_display();
        rig.backend.refuse(operation, -1);
        for (int frame = 0; frame < 6; frame++) {
            rig.show(frame % 2);
            EXPECT_EQ(rig.step(), TRANSOM_DISPLAY_DONE);
        }
        EXPECT(rig.kernel.log_lines == 1 && rig.kernel.logged("refused"));

        rig.backend.refuse(operation, 0);
        rig.now += 5000;
        rig.show(Rig::composed);
        EXPECT_EQ(rig.shown(), Rig::composed);
    }
}

TEST(display_recovery, a_refusal_to_destroy_keeps_no_grant)
{
    auto &rig = test::lit_display();
    rig.backend.refuse(Operation::dbuf_destroy, -16);
    rig.show(0);
    rig.set_mode({});
    rig.free(0);
    EXPECT_EQ(rig.kernel.held, 0);
}

TEST(display_recovery, whatever_happened_it_ends_on_the_last_frame_and_leaks_nothing)
{
    constexpr display::Size sizes[] = {{}, {64, 64}, {1920, 1080}, {3840, 2160}};
    test::Random random(4);
    auto &rig = test::lit_display();

    for (int round = 0; round < 60; round++) {
        for (int step = 0; step < 40; step++) {
            const unsigned connector = random.below(3);
            const int client = static_cast<int>(random.below(12));
            switch (random.below(12)) {
            case 0:
                rig.set_mode(sizes[random.below(4)], connector);
                break;
            case 1:
                rig.free(client);
                break;
            case 2:
                rig.backend.connectors[connector].silent = random.one_in(2);
                break;
            case 3:
                if (random.one_in(4))
                    rig.connect(random.below(3), random.one_in(4));
                break;
            default:
                rig.show(client - 1, connector);
            }
        }
        for (unsigned connector = 0; connector < 3; connector++) {
            rig.backend.connectors[connector].silent = false;
            rig.set_mode(sizes[1 + random.below(2)], connector);
        }
        for (int connector = 0; connector < 3; connector++)
            rig.show(20 + connector, connector);
        for (int connector = 0; connector < 3; connector++)
            REQUIRE(rig.shown(connector) == 20 + connector ||
                    rig.shown(connector) == Rig::composed);
    }

    for (unsigned connector = 0; connector < 3; connector++)
        rig.set_mode({}, connector);
    for (int client = 0; client < 23; client++)
        rig.free(client);
    EXPECT(rig.kernel.held == 0 && rig.backend.buffers() == 0);
}
