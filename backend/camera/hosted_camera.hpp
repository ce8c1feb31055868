// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/base/side_thread.hpp"
#include "backend/camera/shared_camera.hpp"

namespace transom::backend {

// A camera and the thread that it lives on. A USB camera can take a second over one call, so each
// device has a thread of its own. The test card never blocks, and stays on the main one.
class HostedCamera : Pinned {
public:
    HostedCamera(EventLoop &main, const std::string &name)
        : thread_(name == test_card_name ? nullptr : std::make_unique<SideThread>(main)),
          camera_(thread_ ? thread_->loop() : main, name)
    {
    }

    ~HostedCamera()
    {
        if (thread_)
            thread_->finish();
    }

    // Only for the camera's thread.
    [[nodiscard]] SharedCamera &camera() { return camera_; }

    void post(const Callback &task) { thread_ ? thread_->post(task) : task(); }
    void call_main(const Callback &task) { thread_ ? thread_->call_main(task) : task(); }

private:
    std::unique_ptr<SideThread> thread_;
    SharedCamera camera_;
};

} // namespace transom::backend
