// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/camera/rig.hpp"

using namespace transom;
using namespace transom::test;
using namespace transom::test::camera;

namespace {

constexpr unsigned brightness = 0, contrast = 1, saturation = 2, hue = 3;

std::int32_t value_of(const Rig &rig, unsigned index)
{
    return rig.camera.controls().at(index)->value;
}

Errno write(Rig &rig, unsigned index, std::int32_t value)
{
    rig.camera.write_control(index, value);
    return rig.finish();
}

} // namespace

TEST(camera_controls, ranges_flags_and_values_come_from_the_backend)
{
    auto &rig = make<Rig>();
    rig.backend.ranges[contrast].flags = read_only | is_volatile;
    rig.backend.ranges[saturation].flags = write_only;
    rig.backend.ranges[hue] = {3, CtrlType::hue, {}, 0, -10, 45, 10, 7};
    rig.connect();
    const Controls &controls = rig.camera.controls();
    EXPECT(value_of(rig, brightness) == 10 && value_of(rig, contrast) == 20);
    EXPECT(controls.at(contrast)->read_only && controls.at(contrast)->is_volatile);
    EXPECT(controls.at(saturation)->write_only && value_of(rig, saturation) == 50);
    EXPECT(controls.at(hue)->maximum == 40 && controls.at(hue)->default_value == 0);
    EXPECT_EQ(rig.backend.count(Operation::ctrl_get), 3);

    rig.backend.values[contrast] = 77;
    rig.camera.read_control(contrast);
    EXPECT(rig.finish() == Errno::ok && value_of(rig, contrast) == 77);
}

TEST(camera_controls, an_impossible_control_is_left_out)
{
    static constexpr CtrlEnum impossible[] = {
        {3, CtrlType::hue, {}, 0, 1, 0, 1, 0},
        {3, CtrlType::hue, {}, 0, 0, 1, 0, 0},
        {3, CtrlType::hue, {}, 0, 0, 1, INT64_MAX, 0},
        {3, CtrlType::hue, {}, 0, INT64_MIN, 1, 1, 0},
        {3, CtrlType::hue, {}, 0, 0, INT64_MAX, 1, 0},
        {3, CtrlType::hue, {}, read_only | write_only, 0, 1, 1, 0},
        {3, CtrlType{4}, {}, 0, 0, 1, 1, 0},
    };
    for (const CtrlEnum &range : impossible) {
        auto &rig = make<Rig>();
        rig.backend.ranges[hue] = range;
        rig.connect();
        EXPECT(rig.camera.ready() && rig.camera.controls().at(saturation));
        EXPECT(!rig.camera.controls().at(hue));
        EXPECT_EQ(write(rig, hue, 1), Errno::einval);
    }
}

TEST(camera_controls, the_zeros_of_camera_be_are_no_values)
{
    auto &camera_be = make<Rig>(BackendKind::camera_be);
    camera_be.connect();
    EXPECT(value_of(camera_be, brightness) == 50 && value_of(camera_be, hue) == 50);

    auto &exact = make<Rig>();
    exact.backend.values = {};
    exact.connect();
    EXPECT(value_of(exact, brightness) == 0 && value_of(exact, hue) == 0);
}

TEST(camera_controls, a_change_on_the_host_is_announced_and_not_sent_back)
{
    auto &rig = make<Rig>();
    rig.connect();
    const unsigned changes = rig.kernel.changes;
    rig.backend.change(CtrlType{200}, 1);
    rig.backend.change(CtrlType::hue, INT64_MIN);
    rig.settle();
    EXPECT(rig.kernel.changes == changes + 1 && value_of(rig, hue) == -100);
    EXPECT_EQ(rig.backend.count(Operation::ctrl_set), 0);
}

TEST(camera_controls, a_change_that_crosses_a_write_is_settled_by_asking)
{
    auto &rig = make<Rig>();
    rig.connect();
    rig.camera.write_control(hue, 1);
    rig.service();
    rig.backend.serve();
    rig.backend.change(CtrlType::hue, 2);
    EXPECT(rig.finish() == Errno::ok && value_of(rig, hue) == 2);
}

TEST(camera_controls, a_refused_value_is_not_kept)
{
    auto &rig = make<Rig>();
    rig.connect();
    rig.backend.refuses = Operation::ctrl_set;
    EXPECT_EQ(write(rig, hue, 1), Errno::ebusy);
    rig.backend.refuses.reset();
    rig.reconnect();
    EXPECT(value_of(rig, hue) == 40 && rig.backend.values[hue] == 40);
}

TEST(camera_controls, a_new_backend_gets_what_this_guest_set_and_keeps_the_rest)
{
    auto &rig = make<Rig>();
    rig.connect();
    EXPECT_EQ(write(rig, hue, 1), Errno::ok);
    rig.camera.disconnect();
    EXPECT(write(rig, contrast, 2) == Errno::ok && value_of(rig, contrast) == 2);
    rig.backend.values = {9, 9, 9, 9};
    rig.reconnect();
    EXPECT(rig.backend.values == std::array<std::int64_t, 4>{9, 2, 9, 1});
    EXPECT_EQ(value_of(rig, brightness), 9);
}
