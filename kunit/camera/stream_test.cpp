// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/camera/rig.hpp"

using namespace transom;
using namespace transom::test;
using namespace transom::test::camera;

namespace {

constexpr BackendKind backend_kinds[] = {BackendKind::lenient, BackendKind::strict,
                                         BackendKind::camera_be};

Rig &streaming(BackendKind kind = BackendKind::lenient, unsigned buffers = 3)
{
    auto &rig = make<Rig>(kind);
    rig.connect();
    EXPECT_EQ(rig.start(buffers), Errno::ok);
    return rig;
}

bool all_released(const Rig &rig)
{
    return rig.kernel.shared() == 0 && rig.backend.created() == 0 && !rig.backend.claimed &&
           !rig.backend.streaming && !rig.outcome.broken;
}

} // namespace

TEST(camera_stream, every_backend_streams_every_format_in_turn)
{
    for (const BackendKind kind : backend_kinds) {
        auto &rig = make<Rig>(kind);
        rig.connect(UINT32_MAX - 40);
        for (unsigned round = 0; round < 24; round++) {
            rig.backend.row_padding = round / 3 % 2 * 6;
            rig.backend.plane_padding = kind == BackendKind::camera_be ? 0 : round / 6 % 2 * 50;
            EXPECT_EQ(rig.set_format(std::array{yuyv, nv12, mjpeg}[round % 3]), Errno::ok);
            EXPECT_EQ(rig.start(3, round < 12 ? 0 : 10), Errno::ok);
            for (std::uint32_t number = 0; number < 5; number++) {
                const auto frame = rig.cycle();
                REQUIRE(frame && frame->sequence == number);
            }
            REQUIRE(rig.stop() == Errno::ok && all_released(rig));
        }
        EXPECT_EQ(rig.xen.log_lines, 0);
    }
}

TEST(camera_stream, a_steady_frame_costs_two_requests_and_no_copy)
{
    Rig &rig = streaming();
    const std::uint64_t before = rig.camera.counters().requests;
    for (unsigned i = 0; i < 10; i++)
        EXPECT(rig.cycle());
    EXPECT_EQ(rig.camera.counters().requests - before, 20);
    EXPECT_EQ(rig.camera.counters().bytes_copied, 0);
}

TEST(camera_stream, a_buffer_is_handed_over_after_its_dequeue_with_its_last_frame)
{
    auto &rig = make<Rig>(BackendKind::camera_be);
    rig.connect();
    REQUIRE(rig.set_format(mjpeg) == Errno::ok && rig.start() == Errno::ok);
    rig.backend.capture();
    rig.service();
    EXPECT(!rig.dequeue());
    rig.backend.capture();
    rig.settle();
    const auto frame = rig.dequeue();
    REQUIRE(frame);
    EXPECT(frame->bytes == 101 && rig.holds(frame->buffer, 1) && !rig.dequeue());
}

TEST(camera_stream, frames_keep_their_order_and_gaps)
{
    Rig &rig = streaming();
    rig.backend.sequence = UINT32_MAX - 1;
    EXPECT(rig.cycle());
    for (unsigned i = 0; i < 3; i++) {
        rig.backend.sequence += i;
        rig.backend.capture();
    }
    rig.settle();
    std::uint64_t time = 0;
    for (const std::uint32_t expected : {1, 3, 6}) {
        const auto frame = rig.dequeue();
        REQUIRE(frame && frame->sequence == expected && frame->time_ns > time);
        time = frame->time_ns;
    }
    EXPECT_EQ(rig.camera.counters().dropped, 3);
}

TEST(camera_stream, an_impossible_length_is_a_damaged_frame)
{
    Rig &rig = streaming();
    for (const std::uint32_t length : {0U, 1023U, 1025U, UINT32_MAX}) {
        rig.backend.capture(length);
        rig.settle();
        const auto frame = rig.dequeue();
        REQUIRE(frame && frame->bytes == 0);
        rig.queue(frame->buffer);
    }
    EXPECT(rig.camera.counters().damaged == 4 && rig.cycle());
}

TEST(camera_stream, stray_and_repeated_events_hand_nothing_over)
{
    Rig &rig = streaming();
    EXPECT(rig.cycle());
    rig.backend.announce(5, 1024, 7);
    rig.backend.announce(200, 1024, 8);
    rig.service();
    EXPECT(!rig.outcome.progress && rig.xen.logged("not queued"));
    rig.backend.announce(0, 1024, 0);
    rig.settle();
    EXPECT(!rig.dequeue() && rig.cycle());
}

TEST(camera_stream, more_buffers_than_slots_take_turns)
{
    Rig &rig = streaming(BackendKind::camera_be, user_buffers);
    for (unsigned i = 0; i < 10; i++)
        EXPECT(rig.cycle());
    EXPECT_EQ(rig.backend.count(Operation::buf_create), 4);

    for (unsigned held = 0; held < user_buffers; held++) {
        const std::uint32_t number = rig.backend.sequence;
        rig.backend.capture();
        rig.settle();
        const auto frame = rig.dequeue();
        REQUIRE(frame && rig.holds(frame->buffer, number));
    }
}

TEST(camera_stream, a_single_slot_does_not_restart_the_stream_for_each_frame)
{
    for (const bool short_of_grants : {false, true}) {
        auto &rig = make<Rig>();
        if (short_of_grants)
            rig.kernel.share_limit = 1;
        else
            EXPECT(!rig.camera.set_max_buffers(text_of("1")));
        rig.connect();
        REQUIRE(rig.start() == Errno::ok);
        for (unsigned i = 0; i < 10; i++) {
            const auto frame = rig.cycle();
            REQUIRE(frame && frame->buffer == i % 3);
        }
        EXPECT_EQ(rig.backend.count(Operation::stream_start), short_of_grants ? 2 : 1);
        EXPECT(rig.stop() == Errno::ok && all_released(rig));
    }
}

TEST(camera_stream, memory_that_goes_is_taken_back_from_the_backend)
{
    for (const BackendKind kind : backend_kinds) {
        for (const unsigned buffers : {1, 2}) {
            Rig &rig = streaming(kind, buffers);
            rig.backend.capture();
            rig.settle();
            REQUIRE(rig.dequeue());
            rig.allocate(0, 8);
            rig.settle();
            EXPECT_EQ(rig.kernel.shared(), buffers - 1);
            rig.queue(0);
            rig.settle();
            EXPECT(rig.cycle() && rig.cycle());
        }
    }
}

TEST(camera_stream, the_backend_can_allocate)
{
    auto &rig = make<Rig>();
    EXPECT(!rig.camera.set_be_alloc(text_of("1")));
    rig.connect();
    REQUIRE(rig.start() == Errno::ok && rig.cycle());
    EXPECT(rig.kernel.slots[0].plan.from_backend && rig.kernel.slots[0].plan.own[0].count == 0);
    EXPECT(rig.stop() == Errno::ok && all_released(rig));
}

TEST(camera_stream, a_failed_mapping_tells_bad_grants_from_a_lack_of_memory)
{
    auto &rig = make<Rig>();
    EXPECT(!rig.camera.set_be_alloc(text_of("1")));
    rig.connect();
    for (const Errno cause : {Errno::eproto, Errno::enomem}) {
        rig.kernel.map_error = cause;
        EXPECT_EQ(rig.start(), cause == Errno::eproto ? Errno::eio : Errno::enomem);
        EXPECT(rig.stop() == Errno::ok && all_released(rig));
    }
}

TEST(camera_stream, a_refusal_fails_the_start_and_leaves_nothing_behind)
{
    for (const Operation operation :
         {Operation::buf_get_layout, Operation::buf_request, Operation::buf_create,
          Operation::buf_queue, Operation::stream_start}) {
        auto &rig = make<Rig>();
        rig.connect();
        rig.backend.refuses = operation;
        EXPECT_EQ(rig.start(), Errno::ebusy);
        EXPECT(rig.stop() == Errno::ok && all_released(rig));
        rig.backend.refuses.reset();
        EXPECT(rig.start() == Errno::ok && rig.cycle());
    }
}

TEST(camera_stream, a_shortage_of_grants_costs_buffers_before_it_costs_the_stream)
{
    auto &rig = make<Rig>();
    rig.connect();
    rig.kernel.share_limit = 0;
    EXPECT_EQ(rig.start(), Errno::enospc);
    EXPECT(rig.stop() == Errno::ok && all_released(rig));
    rig.kernel.share_limit = 2;
    EXPECT(rig.start(4) == Errno::ok && rig.cycle() && rig.cycle() && rig.cycle());
}

TEST(camera_stream, a_backend_that_will_not_stop_loses_its_connection)
{
    Rig &rig = streaming();
    rig.backend.refuses = Operation::stream_stop;
    EXPECT(rig.stop() == Errno::eagain && rig.outcome.broken);
    rig.camera.disconnect();
    EXPECT(rig.finish() == Errno::ok && rig.kernel.shared() == 0);
}

TEST(camera_stream, a_backend_cannot_drag_out_a_stop)
{
    Rig &rig = streaming();
    rig.backend_runs = false;
    EXPECT_EQ(rig.stop(), Errno::eagain);
    for (unsigned i = 0; i <= wait_timeout / (FakeHost::timeout - 1); i++) {
        rig.now += FakeHost::timeout - 1;
        rig.backend.serve();
        rig.service();
    }
    EXPECT(rig.outcome.broken && rig.xen.logged("did not end the stream"));
}

TEST(camera_stream, it_goes_on_with_a_new_backend_as_it_was)
{
    auto &rig = make<Rig>();
    rig.connect();
    REQUIRE(rig.set_format(nv12) == Errno::ok);
    rig.camera.set_rate({15, 1});
    REQUIRE(rig.finish() == Errno::ok && rig.start() == Errno::ok && rig.cycle());

    rig.backend.values = {};
    rig.backend.row_padding = 12;
    rig.reconnect();
    EXPECT(rig.backend.config.picture == nv12 && same(rig.backend.config.rate, {15, 1}));
    EXPECT(rig.backend.values == std::array<std::int64_t, 4>{10, 20, 30, 40});
    const auto frame = rig.cycle();
    EXPECT(frame && frame->sequence == 1 && rig.format().stride == 20);
}

TEST(camera_stream, a_killed_backend_is_found_out)
{
    Rig &rig = streaming();
    rig.backend_runs = false;
    rig.pass(Stream::probe_interval + FakeHost::timeout);
    EXPECT(rig.outcome.broken && rig.camera.counters().timeouts == 1);
}

TEST(camera_stream, a_camera_that_is_lost_for_a_while_is_tried_again)
{
    Rig &rig = streaming();
    rig.backend.refuses = Operation::config_get;
    rig.backend.config = {};
    rig.backend.format_is_fixed = true;
    rig.pass(wait_timeout / 2);
    EXPECT(all_released(rig) && rig.xen.log_lines == 2);
    rig.backend.refuses.reset();
    rig.backend.format_is_fixed = false;
    rig.pass(Stream::retry_delay);
    EXPECT(rig.cycle() && rig.kernel.queue_errors == 0);
}

TEST(camera_stream, it_fails_once_no_frame_has_come_for_too_long)
{
    for (const bool away : {false, true}) {
        Rig &rig = streaming();
        rig.pass(wait_timeout / 2);
        EXPECT(rig.cycle());
        if (away)
            rig.camera.disconnect();
        rig.pass(wait_timeout);
        EXPECT_EQ(rig.kernel.queue_errors, 0);
        rig.pass(100);
        EXPECT(rig.kernel.queue_errors == 1 && rig.kernel.shared() == 0);
        EXPECT_EQ(rig.stop(), Errno::ok);
        rig.reconnect();
        EXPECT(rig.start() == Errno::ok && rig.cycle());
    }
}

TEST(camera_stream, it_does_not_fail_while_user_space_has_every_buffer)
{
    Rig &rig = streaming(BackendKind::lenient, 1);
    rig.backend.capture();
    rig.settle();
    rig.pass(wait_timeout + 5000);
    EXPECT_EQ(rig.kernel.queue_errors, 0);
}

// The models check each request and each hook as they go.
TEST(camera_stream, any_order_of_events_ends_in_a_working_camera)
{
    for (std::uint64_t seed = 0; seed < 15; seed++) {
        Random random(seed);
        Rig &rig = streaming(backend_kinds[seed % 3], 6);
        for (unsigned step = 0; step < 1500; step++) {
            const unsigned dice = random.below(100);
            if (dice < 40) {
                rig.backend.serve();
            } else if (dice < 55) {
                rig.backend.capture();
            } else if (dice < 75) {
                if (const auto frame = rig.dequeue()) {
                    if (random.one_in(4))
                        rig.allocate(frame->buffer, random.below(page));
                    rig.queue(frame->buffer);
                }
            } else if (dice < 78) {
                rig.camera.write_control(random.below(4), static_cast<int>(random.below(100)));
            } else if (dice == 78 && random.one_in(3)) {
                rig.camera.disconnect();
                rig.backend.restart();
                rig.camera.connect(rig.backend.channel.reset(), 1);
            } else if (dice == 79 && random.one_in(3)) {
                REQUIRE(rig.stop() == Errno::ok && rig.kernel.shared() == 0);
                REQUIRE(rig.start(1 + random.below(user_buffers)) == Errno::ok);
            }
            rig.now += random.below(5);
            if (!random.one_in(4))
                rig.service();
            REQUIRE(!rig.outcome.broken);
        }
        REQUIRE(rig.stop() == Errno::ok && rig.start() == Errno::ok && rig.cycle());
    }
}
