// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/camera/rig.hpp"

namespace transom::test::camera {

Rig::Rig(BackendKind kind)
{
    backend.kind = kind;
    for (std::uint8_t type = 0; type < 4; type++)
        backend.ranges[type] = {type, CtrlType{type}, {}, 0, -100, 100, 1, 50};
    const xen::Text rates = text_of("30/1,15/1,30000/1001");
    EXPECT(!camera.add_mode(text_of("YUYV"), text_of("32x16"), rates));
    EXPECT(!camera.add_mode(text_of("NV12"), text_of("20x12"), rates));
    EXPECT(!camera.add_mode(text_of("MJPG"), text_of("32x16"), rates));
    EXPECT(!camera.set_controls(text_of("brightness,contrast,saturation,hue")));
    EXPECT(!camera.set_max_buffers(text_of("8")));
}

void Rig::connect(std::uint32_t first_index)
{
    camera.connect(backend.channel.reset(first_index), backend.kind != BackendKind::camera_be,
                   first_index);
    settle();
}

void Rig::reconnect()
{
    camera.disconnect();
    backend.restart();
    connect();
}

void Rig::service()
{
    outcome = camera.service(now, now * 1'000'000);
    EXPECT(outcome.deadline > now || outcome.broken);
}

void Rig::settle()
{
    unsigned rounds = 0;
    do
        service();
    while (backend_runs && backend.serve() && EXPECT(rounds++ < 1000));
}

void Rig::pass(xen::Milliseconds time)
{
    const xen::Milliseconds end = now + time;
    while (outcome.deadline <= end && outcome.deadline > now && !outcome.broken) {
        now = outcome.deadline;
        settle();
    }
    now = end;
}

Errno Rig::finish()
{
    settle();
    return camera.result();
}

Errno Rig::set_format(Picture picture)
{
    camera.set_format(picture);
    return finish();
}

void Rig::allocate(unsigned buffer, std::size_t misalignment)
{
    const std::size_t skew = -reinterpret_cast<std::uintptr_t>(arena.data()) % page;
    const std::size_t size = format().size;
    camera.forget(buffer);
    memory[buffer] = {&arena[skew + buffer * room + misalignment], size,
                      misalignment ? size : (size + page - 1) / page * page};
}

void Rig::queue(unsigned buffer)
{
    kernel.queued[buffer] = true;
    camera.queue(buffer, memory[buffer]);
}

Errno Rig::start(unsigned count, std::size_t misalignment)
{
    for (unsigned buffer = 0; buffer < count; buffer++) {
        allocate(buffer, misalignment);
        queue(buffer);
    }
    camera.start();
    return finish();
}

Errno Rig::stop()
{
    camera.stop();
    kernel.queued = {};
    kernel.done_count = 0;
    return finish();
}

std::optional<transom_camera_frame> Rig::dequeue()
{
    if (kernel.done_count == 0)
        return {};
    const transom_camera_frame first = kernel.done[0];
    kernel.done_count--;
    for (unsigned i = 0; i < kernel.done_count; i++)
        kernel.done[i] = kernel.done[i + 1];
    return first;
}

std::optional<transom_camera_frame> Rig::cycle()
{
    const std::uint32_t number = backend.sequence;
    backend.capture();
    settle();
    const auto frame = dequeue();
    if (!frame || !holds(frame->buffer, number) ||
        frame->bytes != (format().stride ? format().size : compressed_size(number)))
        return {};
    queue(frame->buffer);
    settle();
    return frame;
}

bool Rig::holds(unsigned buffer, std::uint32_t frame) const
{
    const auto *bytes = static_cast<const std::uint8_t *>(memory[buffer].start);
    const std::size_t height = format().height;
    const bool planar = format().fourcc == nv12.fourcc;
    std::size_t rows = 1;
    std::size_t length = compressed_size(frame);
    if (format().stride != 0) {
        rows = planar ? height * 3 / 2 : height;
        length = planar ? format().width : 2 * format().width;
    }
    for (std::size_t row = 0; row < rows; row++) {
        for (std::size_t at = 0; at < length; at++) {
            if (bytes[row * format().stride + at] != pixel(frame, row / height, row % height, at))
                return false;
        }
    }
    return true;
}

} // namespace transom::test::camera
