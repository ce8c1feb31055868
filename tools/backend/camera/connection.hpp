// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "tools/backend/camera/guest_buffers.hpp"
#include "tools/backend/camera/shared_camera.hpp"
#include "tools/backend/xen/event_page.hpp"
#include "tools/backend/xen/request_ring.hpp"

namespace transom::backend {

// Speaks cameraif with one frontend, for as long as its rings last. What the frontend may have is
// read from the backend's directory, because the guest can rewrite its own.
class CameraConnection final : SharedCamera::Viewer, Pinned {
public:
    CameraConnection(Device &device, std::shared_ptr<SharedCamera> camera);
    ~CameraConnection();

    // For `transom list`: "YUYV 640x480", or nothing while it does not stream.
    [[nodiscard]] std::string mode() const;

private:
    void handle(const xencamera_req &request);
    void carry_out(const xencamera_req &request, xencamera_resp &response);
    xencamera_config_resp config_for(CameraPicture picture);
    CameraFormat present_format();
    void set_rate(const xencamera_frame_rate_req &request);
    std::uint8_t request_buffers(std::uint8_t count);
    void start();
    xencamera_ctrl_enum_resp describe(std::uint8_t type);
    xencamera_ctrl_enum_resp enumerate(std::uint8_t index);
    void set_control(const xencamera_ctrl_value &request);
    std::int64_t get_control(std::uint8_t type);
    void require_stopped() const;

    void on_frame(const CameraFrame &frame) override;
    void on_control(std::uint8_t type, std::int64_t value) override;
    void send_changes();
    [[nodiscard]] bool can_send() const { return !events_.full() || !confirms_events_; }

    Device &device_;
    std::shared_ptr<SharedCamera> camera_;
    std::uint8_t max_buffers_;
    std::vector<std::uint8_t> controls_;

    std::optional<CameraPicture> picture_;
    std::optional<FrameRate> rate_;
    // What the frontend was last told, and so has made its buffers for.
    std::optional<CameraFormat> format_;
    GuestBuffers buffers_;
    bool streaming_ = false;

    // Only the latest value of each control waits for room on the event page.
    std::map<std::uint8_t, std::int64_t> changes_;
    bool confirms_events_ = true;
    Timer retry_changes_;
    EventPage<xencamera_event_page, xencamera_evt> events_;
    RequestRing<xen_cameraif_back_ring> ring_;
};

} // namespace transom::backend
