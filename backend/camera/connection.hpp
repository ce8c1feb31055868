// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/camera/device_monitor.hpp"
#include "backend/camera/guest_buffers.hpp"
#include "backend/camera/session.hpp"
#include "backend/xen/event_page.hpp"
#include "backend/xen/request_ring.hpp"

namespace transom::backend {

// Speaks cameraif with one frontend, for as long as its rings last. What the frontend may have is
// read from the backend's directory, because the guest can rewrite its own.
class CameraConnection final : CameraSession::Listener, Pinned {
public:
    CameraConnection(Device &device, HostedCameras &cameras, std::string source);
    ~CameraConnection();

    // Nothing while it does not stream.
    [[nodiscard]] std::optional<CameraMode> mode() const { return mode_; }

private:
    void handle(const xencamera_req &request);
    void forward_to_camera(const xencamera_req &request);
    void answer(const xencamera_req &request,
                const std::function<void(xencamera_resp &)> &operation);
    void refuse(const xencamera_req &request, const Error &error);
    bool follow_device();
    void set_mode(std::optional<CameraMode> mode);

    bool wants_frame() override;
    void on_frame(const FrameWriter &write, std::uint32_t sequence) override;
    void on_control(std::uint8_t type, std::int64_t value) override;
    void forget_control(std::uint8_t type) override { changes_.erase(type); }
    void allow_buffers(std::uint8_t count, const xencamera_buf_get_layout_resp &layout) override;
    void send_changes();
    [[nodiscard]] bool can_send() const { return !events_.full() || !confirms_events_; }

    Device &device_;
    std::string source_;
    std::optional<DeviceMonitor> monitor_;
    std::shared_ptr<HostedCamera> hosted_;
    std::shared_ptr<CameraSession> session_;
    GuestBuffers buffers_;
    std::optional<CameraMode> mode_;
    bool loss_logged_ = false;

    // Only the latest value of each control waits for room on the event page.
    std::map<std::uint8_t, std::int64_t> changes_;
    bool confirms_events_ = true;
    Timer retry_changes_;
    EventPage<xencamera_event_page, xencamera_evt> events_;
    RequestRing<xen_cameraif_back_ring> ring_;
};

} // namespace transom::backend
