// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/display/rig.hpp"

using namespace transom;
using display::Operation;
using display::Rect;
using Rig = test::DisplayRig;

namespace {

const display::PgFlip &last_flip(const Rig &rig)
{
    return rig.backend.connectors[0].last_flip;
}

void show(Rig &rig, int client, const Rect &damage)
{
    rig.show_damaged(client, {&damage, 1});
}

Rect sent_rect(const Rig &rig, std::size_t index)
{
    const auto [x, y, width, height] = last_flip(rig).rects[index];
    return {x, y, x + width, y + height};
}

std::uint64_t sent_area(const Rig &rig)
{
    std::uint64_t total = 0;
    for (std::size_t i = 0; i < last_flip(rig).num_rects; i++)
        total += compose::area(sent_rect(rig, i));
    return total;
}

bool was_sent(const Rig &rig, const Rect &rect)
{
    for (std::size_t i = 0; i < last_flip(rig).num_rects; i++) {
        if (compose::contains(sent_rect(rig, i), rect))
            return true;
    }
    return false;
}

} // namespace

TEST(display_damage, a_flip_carries_what_changed_since_the_last_frame_whatever_the_buffer)
{
    auto &rig = test::extended_display();
    int x = 0;
    for (const int client : {0, 1, 0, Rig::composed, Rig::composed, 1}) {
        const Rect damage = {x, 20, x + 10, 30};
        show(rig, client, damage);
        EXPECT(was_sent(rig, damage) && sent_area(rig) == 100);
        x += 50;
    }
}

TEST(display_damage, without_the_feature_the_reserved_bytes_stay_zero)
{
    auto &rig = test::extended_display(TRANSOM_DISPLAY_FEATURE_CURSOR);
    show(rig, 1, {0, 0, 10, 10});
    EXPECT(rig.shown() == 1 && last_flip(rig).num_rects == 0);
}

TEST(display_damage, it_is_clipped_to_the_mode)
{
    auto &rig = test::extended_display();
    show(rig, 1, {-5, 1070, 70000, 70000});
    EXPECT(was_sent(rig, {0, 1070, 1920, 1080}) && sent_area(rig) == 19200);
}

TEST(display_damage, frames_that_were_replaced_pass_their_damage_on)
{
    auto &rig = test::extended_display();
    rig.backend.connectors[0].silent = true;
    show(rig, 0, {0, 0, 1, 1});
    show(rig, 0, {100, 100, 110, 110});
    show(rig, 0, {102, 102, 104, 104});
    show(rig, 0, {502, 502, 504, 504});
    show(rig, 0, {500, 500, 510, 510});
    rig.backend.connectors[0].silent = false;
    rig.settle();

    EXPECT(was_sent(rig, {100, 100, 110, 110}) && was_sent(rig, {500, 500, 510, 510}));
    EXPECT_EQ(sent_area(rig), 200);
}

TEST(display_damage, a_sixth_rectangle_merges_the_closest_two)
{
    auto &rig = test::extended_display();
    const Rect damage[] = {{0, 0, 10, 10},       {900, 0, 910, 10}, {0, 900, 10, 910},
                           {900, 900, 910, 910}, {12, 0, 22, 10},   {400, 400, 410, 410}};
    rig.show_damaged(1, damage);
    EXPECT(was_sent(rig, {0, 0, 22, 10}) && sent_area(rig) == 620);
}

TEST(display_damage, after_a_refused_flip_everything_is_damaged)
{
    auto &rig = test::extended_display();
    rig.show(Rig::composed);
    rig.backend.refuse(Operation::pg_flip, -16);
    show(rig, Rig::composed, {0, 0, 10, 10});
    rig.backend.refuse(Operation::pg_flip, 0);

    show(rig, 1, {20, 20, 30, 30});
    EXPECT(rig.shown() == 1 && last_flip(rig).num_rects == 0);
}

TEST(display_damage, no_rectangle_is_lost_however_many_there_are)
{
    test::Random random(15);
    auto &rig = test::extended_display();
    const auto damage = test::make_array<Rect>(40);

    for (int round = 0; round < 200; round++) {
        const auto rects = damage.first(1 + random.below(damage.size()));
        for (Rect &rect : rects) {
            const auto below = [&](int limit) { return static_cast<int>(random.below(limit)); };
            rect.x1 = below(1700);
            rect.y1 = below(880);
            rect.x2 = rect.x1 + 1 + below(200);
            rect.y2 = rect.y1 + 1 + below(200);
        }
        rig.show_damaged(round % 2, rects);
        for (const Rect &rect : rects)
            REQUIRE(was_sent(rig, rect));
    }
}
