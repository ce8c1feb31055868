// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/display/rig.hpp"

using namespace transom;
using display::Operation;
using Rig = test::DisplayRig;

TEST(display_features, a_backend_that_offers_nothing_is_not_asked)
{
    auto &rig = test::extended_display(0);
    EXPECT_EQ(rig.backend.count(Operation::set_features), 0);
}

TEST(display_features, each_connection_confirms_them_once)
{
    auto &rig = test::extended_display();
    EXPECT_EQ(rig.counters().features, Rig::all_features);

    rig.backend.features = TRANSOM_DISPLAY_FEATURE_DAMAGE;
    rig.connect();
    EXPECT_EQ(rig.counters().features, TRANSOM_DISPLAY_FEATURE_DAMAGE);
    EXPECT_EQ(rig.backend.count(Operation::set_features), 2);
}

TEST(display_features, nodes_left_by_a_killed_backend_cost_one_quiet_refusal)
{
    auto &rig = test::extended_display();
    rig.backend.features = 0;
    rig.connect();
    EXPECT(rig.counters().features == 0 && rig.shown() == 0);
    EXPECT(rig.counters().refusals == 0 && rig.kernel.log_lines == 0);
}

TEST(display_features, a_backend_cannot_enable_what_was_not_asked_for)
{
    auto &rig = test::extended_display(TRANSOM_DISPLAY_FEATURE_DAMAGE);
    auto &channel = rig.backend.connectors[0].channel;
    rig.backend.connectors[0].silent = true;
    rig.connect();
    const auto request = channel.take();
    REQUIRE(request && request->operation == Operation::set_features);

    channel.respond({request->id, request->operation, 0, 0, UINT32_MAX, {}});
    rig.service();
    EXPECT_EQ(rig.counters().features, TRANSOM_DISPLAY_FEATURE_DAMAGE);
}

TEST(display_features, a_backend_that_ignores_the_request_is_not_asked_on_the_next_connection)
{
    auto &rig = test::extended_display();
    rig.backend.connectors[0].silent = true;
    rig.connect();
    rig.sleep();
    REQUIRE(rig.outcome.broken);

    rig.backend.connectors[0].silent = false;
    rig.connect();
    EXPECT(rig.counters().features == 0 && rig.shown() == 0);
    rig.connect();
    EXPECT_EQ(rig.counters().features, Rig::all_features);
}
