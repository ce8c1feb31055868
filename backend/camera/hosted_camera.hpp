// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <atomic>

#include "backend/base/side_thread.hpp"
#include "backend/camera/device_id.hpp"
#include "backend/camera/shared_camera.hpp"

namespace transom::backend {

// One device and the thread that it lives on. A USB camera can take a second over one call, so each
// has a thread of its own. The test card never blocks, and stays on the main one.
class HostedCamera : Pinned {
public:
    // It opens no device but `id`. Without one, it stands for a camera that is unplugged.
    HostedCamera(EventLoop &main, const std::string &name, std::optional<DeviceId> id);
    ~HostedCamera();

    [[nodiscard]] std::optional<DeviceId> id() const { return id_; }
    // Whether all that was posted is done, so that destroying this would not block.
    [[nodiscard]] bool idle() const { return pending_ == 0; }

    // Only for the camera's thread.
    [[nodiscard]] SharedCamera &camera() { return camera_; }

    void post(const Callback &task);
    void call_main(const Callback &task) { thread_ ? thread_->call_main(task) : task(); }

private:
    std::unique_ptr<Source> open(Source::Callbacks callbacks);

    std::optional<DeviceId> id_;
    std::string path_;
    std::atomic<unsigned> pending_ = 0;
    std::unique_ptr<SideThread> thread_;
    EventLoop &loop_;
    SharedCamera camera_;
};

// Guests share a camera if their names stand for the same device at the time.
class HostedCameras {
public:
    std::shared_ptr<HostedCamera> get(EventLoop &main, const std::string &name);

private:
    std::map<DeviceId, std::shared_ptr<HostedCamera>> cameras_;
};

} // namespace transom::backend
