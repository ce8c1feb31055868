// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/camera/rig.hpp"

using namespace transom;
using namespace transom::test;
using namespace transom::test::camera;

TEST(camera_settings, the_backends_format_is_taken_over_without_setting_it)
{
    auto &rig = make<Rig>();
    rig.backend.config.picture = nv12;
    EXPECT(!rig.camera.ready());
    rig.connect();
    EXPECT(rig.camera.ready());
    EXPECT(rig.format().fourcc == nv12.fourcc && rig.format().size == 360);
    EXPECT_EQ(rig.backend.count(Operation::config_set), 0);
    EXPECT(rig.outcome.deadline == xen::never);
}

TEST(camera_settings, a_backend_without_a_listed_format_is_given_the_first)
{
    for (const bool refuses : {false, true}) {
        auto &rig = make<Rig>();
        rig.backend.config.picture = {fourcc("GREY"), 8, 8};
        if (refuses)
            rig.backend.refuses = Operation::config_get;
        rig.connect();
        EXPECT(rig.backend.config.picture == yuyv && rig.format().fourcc == yuyv.fourcc);
    }
}

TEST(camera_settings, try_fmt_changes_nothing)
{
    auto &rig = make<Rig>();
    rig.connect();
    rig.camera.try_format({nv12.fourcc, 1000, 1000});
    EXPECT_EQ(rig.finish(), Errno::ok);
    EXPECT(rig.camera.settings().tried().width == 20 && rig.camera.settings().tried().size == 360);
    EXPECT(rig.backend.config.picture == yuyv && rig.format().fourcc == yuyv.fourcc);
    EXPECT_EQ(rig.backend.count(Operation::config_validate), 1);

    rig.camera.disconnect();
    rig.camera.try_format(mjpeg);
    EXPECT_EQ(rig.finish(), Errno::ok);
    EXPECT_EQ(rig.camera.settings().tried().fourcc, mjpeg.fourcc);
}

TEST(camera_settings, a_shared_camera_gives_the_format_that_it_has)
{
    auto &rig = make<Rig>();
    rig.connect();
    rig.backend.config.picture = nv12;
    rig.backend.format_is_fixed = true;
    EXPECT_EQ(rig.start(), Errno::ebusy);
    EXPECT_EQ(rig.stop(), Errno::ok);
    EXPECT_EQ(rig.format().fourcc, yuyv.fourcc);

    EXPECT_EQ(rig.set_format(yuyv), Errno::ok);
    EXPECT_EQ(rig.format().fourcc, nv12.fourcc);
    EXPECT_EQ(rig.start(), Errno::ok);
}

TEST(camera_settings, a_refused_format_leaves_the_old_one)
{
    auto &rig = make<Rig>();
    rig.connect();
    rig.backend.refuses = Operation::config_set;
    EXPECT_EQ(rig.set_format(nv12), Errno::ebusy);
    EXPECT(rig.xen.logged("refused"));
    EXPECT_EQ(rig.format().fourcc, yuyv.fourcc);
}

TEST(camera_settings, a_backend_with_no_camera_cannot_stream)
{
    auto &rig = make<Rig>(BackendKind::camera_be);
    rig.backend.config = {};
    rig.backend.format_is_fixed = true;
    rig.connect();
    EXPECT(rig.camera.ready() && rig.xen.logged("configuration is unusable"));
    EXPECT_EQ(rig.format().size, 32 * 16 * 2);
    EXPECT_EQ(rig.start(), Errno::eio);
    EXPECT_EQ(rig.kernel.shared(), 0);
}

TEST(camera_settings, an_impossible_layout_fails_the_backends_own_format)
{
    auto &rig = make<Rig>();
    rig.backend.config.picture = nv12;
    rig.backend.row_padding = UINT32_MAX;
    rig.connect();
    EXPECT(rig.format().fourcc == nv12.fourcc && rig.xen.logged("layout is unusable"));
    EXPECT_EQ(rig.start(), Errno::eio);
}

TEST(camera_settings, user_space_is_told_the_rate_that_it_really_gets)
{
    auto &rig = make<Rig>(BackendKind::camera_be);
    rig.connect();
    for (const Fraction wanted : {Fraction{30, 1}, {14, 1}, {30, 1}}) {
        rig.camera.set_rate(wanted);
        EXPECT_EQ(rig.finish(), Errno::ok);
        EXPECT(same(rig.format().rate, rig.backend.config.rate));
    }
    // The first rate needed no request, so the one that camera_be honours was the second.
    EXPECT(same(rig.format().rate, {15, 1}));
}

TEST(camera_settings, a_backend_that_cannot_tell_its_rate_is_taken_to_have_a_listed_one)
{
    auto &rig = make<Rig>();
    rig.backend.config.rate = {};
    rig.connect();
    EXPECT(is_valid(rig.format().rate) && same(rig.format().rate, {30, 1}));
}

TEST(camera_settings, a_choice_waits_for_a_backend_but_not_for_ever)
{
    auto &rig = make<Rig>();
    rig.connect();
    rig.camera.disconnect();
    EXPECT_EQ(rig.set_format(nv12), Errno::eagain);
    rig.pass(wait_timeout - 1);
    rig.reconnect();
    EXPECT(rig.camera.result() == Errno::ok && rig.backend.config.picture == nv12);

    rig.camera.disconnect();
    EXPECT_EQ(rig.set_format(mjpeg), Errno::eagain);
    rig.pass(wait_timeout);
    EXPECT_EQ(rig.camera.result(), Errno::enotconn);
    EXPECT_EQ(rig.set_format(mjpeg), Errno::enotconn);
    rig.reconnect();
    EXPECT(rig.backend.config.picture == nv12);
}
