// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Whole conversations of the camera. The backend is either the tests' model, which objects to any
// request that would upset a real one, or one whose answers and events are only nearly right.

#include "kunit/camera/rig.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace transom::test {
namespace {

using namespace camera;

class Conversation {
public:
    explicit Conversation(Input &input)
        : input_(input),
          rig_(input.pick({BackendKind::lenient, BackendKind::strict, BackendKind::camera_be}))
    {
        rig_.xen.log = checked_log;
        rig_.kernel.unpadded = input.one_in(4);
        if (input.one_in(4))
            EXPECT(!rig_.camera.set_be_alloc(text_of("1")));
        rig_.connect(input.first_index());
    }

    void step()
    {
        (this->*input_.pick({&Conversation::serve, &Conversation::serve, &Conversation::serve,
                             &Conversation::capture, &Conversation::requeue, &Conversation::ioctl,
                             &Conversation::wait, &Conversation::rare_event}))();
        service();
    }

    // Whatever came before, a good backend streams, and every buffer and grant comes back.
    void finish()
    {
        rig_.backend.row_padding = rig_.backend.plane_padding = 0;
        rig_.backend.refuses = {};
        rig_.kernel.share_limit = Buffers::limit;
        rig_.kernel.map_error = Errno::ok;
        reconnect(false);
        rig_.settle();
        rig_.camera.abandon();
        EXPECT(rig_.stop() == Errno::ok);
        forget_buffers();

        EXPECT(rig_.set_format(nv12) == Errno::ok && rig_.start() == Errno::ok);
        EXPECT(rig_.cycle() && rig_.stop() == Errno::ok);
        forget_buffers();
        rig_.settle();
        EXPECT_EQ(rig_.kernel.shared(), 0);
    }

private:
    void reconnect(bool hostile)
    {
        rig_.camera.disconnect();
        EXPECT_EQ(rig_.kernel.shared(), 0);
        rig_.backend.restart();
        hostile_ = hostile;
        const std::uint32_t first_index = hostile ? input_.first_index() : 0;
        rig_.camera.connect(rig_.backend.channel.reset(first_index),
                            rig_.backend.kind != BackendKind::camera_be, first_index);
    }

    void service()
    {
        rig_.service();
        if (rig_.outcome.broken) {
            reconnect(input_.one_in(2));
            rig_.service();
        }
        EXPECT(!busy() || rig_.outcome.deadline != xen::never);

        if (stopping_ && !busy()) {
            rig_.kernel.queued = {};
            rig_.kernel.done_count = 0;
            streaming_ = stopping_ = false;
        }
        for (unsigned i = 0; i < rig_.kernel.done_count; i++)
            EXPECT(rig_.kernel.done[i].bytes <= rig_.memory[rig_.kernel.done[i].buffer].size);
    }

    bool busy() const { return !abandoned_ && rig_.camera.result() == Errno::eagain; }

    void forget_buffers()
    {
        for (unsigned buffer = 0; buffer < user_buffers; buffer++)
            rig_.camera.forget(buffer);
    }

    // As when a signal ends the wait.
    void abandon()
    {
        if (!busy() || stopping_)
            return;
        rig_.camera.abandon();
        abandoned_ = true;
    }

    void ioctl()
    {
        if (busy())
            return;
        if (std::exchange(abandoned_, false))
            return stop();

        const Picture picture = input_.pick({yuyv, nv12, mjpeg, Picture{1, 2, 3}});
        const unsigned control = input_.below(TRANSOM_CAMERA_CONTROLS);
        switch (input_.below(8)) {
        case 0:
            return rig_.camera.try_format(picture);
        case 1:
            if (streaming_)
                return;
            forget_buffers();
            return rig_.camera.set_format(picture);
        case 2:
            if (!streaming_)
                rig_.camera.set_rate({1 + input_.below(60), 1});
            return;
        case 3:
            return rig_.camera.write_control(control, static_cast<std::int32_t>(input_.below(100)));
        case 4:
            return rig_.camera.read_control(control);
        default:
            return streaming_ ? stop() : start();
        }
    }

    void start()
    {
        if (rig_.format().size > room - page)
            return;

        const std::size_t misalignment = input_.one_in(2) ? 0 : input_.below(page);
        for (unsigned buffer = 1 + input_.below(user_buffers); buffer-- > 0;) {
            rig_.allocate(buffer, misalignment);
            rig_.queue(buffer);
        }
        rig_.camera.start();
        streaming_ = true;
    }

    void stop()
    {
        rig_.camera.stop();
        stopping_ = true;
    }

    void requeue()
    {
        if (const auto frame = stopping_ ? std::nullopt : rig_.dequeue())
            rig_.queue(frame->buffer);
    }

    void serve()
    {
        for (std::uint32_t count = 1 + input_.below(16); count > 0; count--) {
            if (hostile_ ? !answer_loosely() : !rig_.backend.serve())
                return;
            service();
        }
    }

    Body plausible_answer(const Request &request)
    {
        FakeBackend &backend = rig_.backend;

        switch (request.operation) {
        case Operation::config_set:
            backend.config.picture = request.body.as<Picture>();
            [[fallthrough]];
        case Operation::config_get:
        case Operation::config_validate:
            return Body::of(backend.config);
        case Operation::buf_get_layout:
            return Body::of(backend.layout());
        case Operation::ctrl_enum:
            return Body::of(backend.ranges[request.body.as<std::uint8_t>() % 4]);
        default:
            return request.body;
        }
    }

    bool answer_loosely()
    {
        const auto request = rig_.backend.channel.take();
        if (!request)
            return false;

        Response response = {request->id, request->operation, 0, 0, plausible_answer(*request)};
        if (input_.one_in(8))
            input_.corrupt(&response, 52);
        rig_.backend.channel.respond(response);
        return true;
    }

    void capture()
    {
        auto &channel = rig_.backend.channel;
        if (!hostile_) {
            if (channel.events.in_prod - channel.events.in_cons < 63)
                rig_.backend.capture();
            return;
        }

        if (input_.one_in(4))
            rig_.backend.change(static_cast<CtrlType>(input_.below(5)), input_.number());
        else
            rig_.backend.announce(input_.below(10), rig_.backend.layout().size,
                                  rig_.backend.sequence++);
        if (input_.one_in(4))
            input_.corrupt(&channel.events.slots[(channel.events.in_prod - 1) % 63], 24);
    }

    void wait() { rig_.now += input_.pick({1U, 30U, 1000U, FakeHost::timeout, wait_timeout}); }

    void rare_event()
    {
        switch (input_.below(6)) {
        case 0:
            // A backend keeps its layout for as long as it lives.
            rig_.backend.row_padding = input_.below(3) * 4;
            rig_.backend.plane_padding = input_.below(3) * 40;
            [[fallthrough]];
        case 1:
            return reconnect(input_.one_in(2));
        case 2:
            rig_.kernel.share_limit = input_.pick({Buffers::limit, 0U, 1U, 2U});
            rig_.kernel.map_error = input_.one_in(4) ? Errno::enomem : Errno::ok;
            return;
        case 3:
            return abandon();
        case 4:
            if (hostile_)
                input_.corrupt(input_.one_in(2) ? static_cast<void *>(&rig_.backend.channel.ring)
                                                : &rig_.backend.channel.events,
                               16);
            return;
        default:
            rig_.backend.refuses = input_.pick<std::optional<Operation>>(
                {std::nullopt, Operation::config_set, Operation::config_get,
                 Operation::frame_rate_set, Operation::buf_get_layout, Operation::buf_create,
                 Operation::buf_queue, Operation::ctrl_set, Operation::stream_start});
        }
    }

    Input &input_;
    Rig rig_;
    bool hostile_ = false, streaming_ = false, stopping_ = false, abandoned_ = false;
};

} // namespace

void fuzz(Input &input)
{
    converse<Conversation>(input);
}

} // namespace transom::test
