// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/harness/test.hpp"
#include "tests/host/camera/webcam.hpp"

using namespace transom::test;

namespace {

constexpr CameraPicture vga{V4L2_PIX_FMT_YUYV, 640, 480}, qvga{V4L2_PIX_FMT_YUYV, 320, 240};
constexpr CameraPicture hd{V4L2_PIX_FMT_YUYV, 1280, 720}, hd_jpeg{V4L2_PIX_FMT_MJPEG, 1280, 720};
constexpr CameraPicture vga_jpeg{V4L2_PIX_FMT_MJPEG, 640, 480}, h264{V4L2_PIX_FMT_H264, 640, 480};
constexpr FrameRate fast{30, 1}, medium{15, 1}, slow{10, 1};

// As on USB 2, 720p is fast only when it is compressed.
struct Rig {
    Webcam webcam;
    EventLoop loop;
    SharedCamera camera{loop, opener_of(webcam), 0s};

    Rig()
    {
        webcam.modes = {{vga, fast}, {vga, medium},   {qvga, fast},     {qvga, slow},
                        {hd, slow},  {hd_jpeg, fast}, {vga_jpeg, fast}, {h264, fast}};
    }

    void send_frame()
    {
        webcam.send(std::vector(
            format_of(webcam.running.value_or(CameraMode{}).picture).layout.size, std::byte{0x80}));
    }
};

unsigned frames_taken(FrameRate wanted, FrameRate nominal, FrameRate real, unsigned seconds)
{
    Random random(3);
    FramePacer pacer(wanted);
    unsigned taken = 0;
    for (unsigned frame = 0; frame < seconds * real.numerator; frame++) {
        const auto jitter = std::chrono::milliseconds(random.below(8));
        taken += pacer.takes_frame_at(Clock::time_point(frame * real.interval() + jitter), nominal);
    }
    return taken;
}

} // namespace

TEST(camera_sharing, a_lone_guest_has_the_camera_in_its_own_mode_and_only_while_it_streams)
{
    Rig rig;
    {
        const StreamingGuest guest(rig.camera, {qvga, slow});
        EXPECT(rig.webcam.running == CameraMode{qvga, slow});
    }
    EXPECT(!rig.webcam.running);
}

TEST(camera_sharing, the_mode_is_the_same_whoever_started_first)
{
    struct Case {
        CameraMode one, other, camera;
    };
    for (const auto &[one, other, camera] : {Case{{qvga, slow}, {vga, medium}, {vga, medium}},
                                             Case{{qvga, fast}, {vga, medium}, {vga, fast}},
                                             Case{{vga, fast}, {hd, slow}, {hd_jpeg, fast}},
                                             Case{{qvga, slow}, {hd, slow}, {hd, slow}}}) {
        for (const bool swapped : {false, true}) {
            Rig rig;
            const StreamingGuest first(rig.camera, swapped ? other : one);
            const StreamingGuest second(rig.camera, swapped ? one : other);
            EXPECT(!first.refusal && !second.refusal && rig.webcam.running == camera);
        }
    }
}

TEST(camera_sharing, the_camera_restarts_at_once_only_for_a_better_picture)
{
    Rig rig;
    const StreamingGuest staying(rig.camera, {qvga, slow});
    for (unsigned round = 0; round < 3; round++)
        for (const CameraMode mode : {CameraMode{vga, fast}, {qvga, fast}, {vga_jpeg, fast}})
            EXPECT(!StreamingGuest(rig.camera, mode).refusal);
    EXPECT_EQ(rig.webcam.starts, 2);

    rig.loop.turn();
    EXPECT(rig.webcam.running == CameraMode{qvga, slow});
}

TEST(camera_sharing, a_mode_that_will_not_start_leaves_the_old_one_for_both)
{
    Rig rig;
    rig.webcam.max_width = 640;
    const StreamingGuest first(rig.camera, {qvga, slow});
    const StreamingGuest second(rig.camera, {hd, slow});
    rig.send_frame();
    EXPECT(rig.webcam.running == CameraMode{qvga, slow});
    EXPECT(first.used == 320 * 240 * 2 && second.used == 1280 * 720 * 2);
}

TEST(camera_sharing, a_failed_start_leaves_the_camera_free)
{
    Rig rig;
    rig.webcam.max_width = 0;
    StreamingGuest guest(rig.camera, {vga, fast});
    EXPECT(guest.refusal == ENOSPC && !rig.camera.streams_to(guest) && !rig.webcam.running);
}

TEST(camera_sharing, a_format_that_cannot_be_converted_is_shared_only_as_it_is)
{
    for (const auto &[running, other] : {std::pair(h264, vga), std::pair(vga, h264)}) {
        Rig rig;
        const StreamingGuest first(rig.camera, {running, fast});
        EXPECT(rig.camera.format_for(other).picture() == running);
        EXPECT_EQ(StreamingGuest(rig.camera, {other, fast}).refusal, EBUSY);
        EXPECT_EQ(StreamingGuest(rig.camera, {running, fast}).refusal, 0);
        EXPECT_EQ(rig.webcam.starts, 1);
    }
}

TEST(camera_sharing, only_frames_that_a_guest_misses_leave_a_gap)
{
    Rig rig;
    const StreamingGuest matching(rig.camera, {vga, fast});
    StreamingGuest scaled(rig.camera, {qvga, fast});
    for (const bool has_buffer : {true, false, true}) {
        scaled.has_buffer = has_buffer;
        rig.send_frame();
    }
    rig.webcam.sequence += 2;
    rig.send_frame();
    EXPECT(matching.sequences == std::vector<std::uint32_t>{1, 2, 3, 6});
    EXPECT(scaled.sequences == std::vector<std::uint32_t>{1, 3, 6});
}

TEST(camera_sharing, a_slower_guest_gets_fewer_frames_without_gaps)
{
    Rig rig;
    const StreamingGuest matching(rig.camera, {vga, fast});
    const StreamingGuest hourly(rig.camera, {vga, {1, 3600}});
    for (unsigned frame = 0; frame < 5; frame++)
        rig.send_frame();
    EXPECT(matching.sequences.size() == 5 && hourly.sequences == std::vector<std::uint32_t>{1});
}

TEST(camera_sharing, a_lost_camera_ends_every_stream)
{
    Rig rig;
    StreamingGuest guest(rig.camera, {vga, fast});
    rig.webcam.running.reset();
    std::function{rig.webcam.callbacks.lost}("unplugged");
    EXPECT(!rig.camera.streams_to(guest));
    EXPECT(!StreamingGuest(rig.camera, {qvga, slow}).refusal);
}

TEST(camera_pacer, a_guest_gets_its_rate_despite_jitter_and_dim_light)
{
    for (const std::uint32_t hertz : {1, 5, 10, 15, 20, 24, 25, 30}) {
        const unsigned taken = frames_taken({hertz, 1}, fast, fast, 100);
        EXPECT(taken >= 100 * hertz && taken <= 100 * hertz + 1);
    }
    EXPECT_EQ(frames_taken({30000, 1001}, fast, fast, 100), 3000);
    EXPECT_EQ(frames_taken(medium, fast, medium, 100), 1500);
}
