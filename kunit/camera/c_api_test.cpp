// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/camera/fakes.hpp"

using namespace transom;
using namespace transom::test;
using namespace transom::test::camera;

namespace {

// The calls that the kernel module makes.
struct Driver {
    FakeHost xen;
    FakeKernel &kernel = make<FakeKernel>();
    FakeBackend &backend = make<FakeBackend>(kernel);
    transom_camera *camera =
        transom_camera_init(transom_test_alloc(transom_camera_size()), &xen, &kernel);

    Driver()
    {
        backend.ranges[0] = {0, CtrlType::hue, {}, 0, -100, 100, 1, 0};
        EXPECT(!transom_camera_add_mode(camera, "YUYV", "32x16", "30/1,15/1"));
        EXPECT(!transom_camera_add_mode(camera, "MJPG", "32x16", "30/1,15/1"));
        EXPECT(!transom_camera_set_max_buffers(camera, "5"));
        EXPECT(!transom_camera_set_controls(camera, "hue"));
        EXPECT(!transom_camera_set_be_alloc(camera, "0"));
        const xen::Rings rings = backend.channel.reset();
        transom_camera_connect(camera, &rings, TRANSOM_CAMERA_VERSION);
        EXPECT(finish() == 0 && transom_camera_ready(camera));
    }

    int finish() const
    {
        do
            transom_camera_service(camera, 1000, 1'000'000'000);
        while (backend.serve());
        return transom_camera_result(camera);
    }
};

} // namespace

TEST(camera_c_api, lists_end_where_xenstores_do)
{
    const Driver driver;
    Format format{};
    format.fourcc = transom_camera_fourcc_at(driver.camera, 1);
    EXPECT(format.fourcc == mjpeg.fourcc && transom_camera_fourcc_at(driver.camera, 2) == 0);
    EXPECT(transom_camera_size_at(driver.camera, 0, &format) && format.width == 32);
    EXPECT(!transom_camera_size_at(driver.camera, 1, &format));
    EXPECT(transom_camera_rate_at(driver.camera, 1, &format) && format.rate.numerator == 15);
    EXPECT(!transom_camera_rate_at(driver.camera, 2, &format));
    EXPECT_EQ(transom_camera_buffer_count(driver.camera, 9), 5);

    transom_camera_control control{};
    EXPECT(!transom_camera_control_at(driver.camera, 0, &control));
    transom_camera_write_control(driver.camera, 3, 7);
    EXPECT(driver.finish() == 0 && driver.backend.values[3]++ == 7);
    transom_camera_read_control(driver.camera, 3);
    EXPECT(driver.finish() == 0 && transom_camera_control_at(driver.camera, 3, &control));
    EXPECT_EQ(control.value, 8);
}

TEST(camera_c_api, an_abandoned_choice_is_undone_and_a_finished_one_streams)
{
    const Driver driver;
    Format wanted{};
    wanted.fourcc = mjpeg.fourcc;
    transom_camera_try_format(driver.camera, &wanted);
    EXPECT(driver.finish() == 0 && transom_camera_tried(driver.camera).fourcc == mjpeg.fourcc);
    transom_camera_set_format(driver.camera, &wanted);
    transom_camera_abandon(driver.camera);
    EXPECT(driver.finish() == 0 && transom_camera_current(driver.camera).fourcc == yuyv.fourcc);

    transom_camera_set_format(driver.camera, &wanted);
    EXPECT(driver.finish() == 0 && transom_camera_current(driver.camera).size == 500);
    transom_camera_set_rate(driver.camera, {15, 1});
    EXPECT(driver.finish() == 0 && same(driver.backend.config.rate, {15, 1}));

    const Memory memory{transom_test_alloc(500), 500, 0};
    driver.kernel.queued[0] = true;
    transom_camera_queue(driver.camera, 0, &memory);
    transom_camera_start(driver.camera);
    EXPECT_EQ(driver.finish(), 0);
    driver.backend.capture();
    driver.finish();
    EXPECT_EQ(transom_camera_count(driver.camera).bytes_copied, compressed_size(0));
    transom_camera_forget(driver.camera, 0);
    transom_camera_stop(driver.camera);
    transom_camera_disconnect(driver.camera);
    EXPECT(driver.finish() == 0 && driver.kernel.shared() == 0);
}
