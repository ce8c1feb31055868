// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "kunit/camera/fakes.hpp"

namespace transom::test::camera {

// A frontend between the two models, with a clock and a program that uses it.
struct Rig {
    FakeHost xen;
    FakeKernel &kernel = make<FakeKernel>();
    FakeBackend &backend = make<FakeBackend>(kernel);
    Frontend &camera = make<Frontend>(xen, kernel);
    std::array<Memory, user_buffers> memory{};
    std::span<std::uint8_t> arena = make_array<std::uint8_t>(user_buffers * room + page);
    xen::Milliseconds now = 1000;
    xen::Outcome outcome{};
    // Off: the backend reads no requests.
    bool backend_runs = true;

    // Lists three formats and four controls.
    explicit Rig(BackendKind kind = BackendKind::lenient);

    void connect(std::uint32_t first_index = 0);
    void reconnect();
    void service();
    // Lets both sides work until neither has anything to say.
    void settle();
    // Wakes the frontend only at the deadlines that it asks for.
    void pass(xen::Milliseconds time);
    Errno finish();
    Errno set_format(Picture picture);

    void allocate(unsigned buffer, std::size_t misalignment = 0);
    void queue(unsigned buffer);
    Errno start(unsigned count = 3, std::size_t misalignment = 0);
    Errno stop();
    // Takes the oldest frame that has been handed over.
    std::optional<transom_camera_frame> dequeue();
    // One frame from the backend to user space, checked and queued again.
    std::optional<transom_camera_frame> cycle();
    bool holds(unsigned buffer, std::uint32_t frame) const;
    const Format &format() const { return camera.settings().format(); }
};

} // namespace transom::test::camera
