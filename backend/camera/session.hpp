// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/camera/hosted_camera.hpp"

namespace transom::backend {

// What one frontend has asked of a camera, and the requests that concern the camera. It lives on
// the camera's thread, and outlives its connection until that thread has got round to it.
class CameraSession final : public SharedCamera::Client, Pinned {
public:
    // Called on the main thread.
    class Listener {
    public:
        virtual bool wants_frame() = 0;
        virtual void on_frame(const FrameWriter &write, std::uint32_t sequence) = 0;
        virtual void on_control(std::uint8_t type, std::int64_t value) = 0;
        // The frontend is setting it, so whatever it has not been told yet is out of date.
        virtual void forget_control(std::uint8_t type) = 0;
        virtual void allow_buffers(std::uint8_t count, const xencamera_buf_get_layout_resp &) = 0;

    protected:
        ~Listener() = default;
    };

    CameraSession(HostedCamera &hosted, Listener &listener, std::uint8_t max_buffers,
                  std::vector<std::uint8_t> controls)
        : hosted_(hosted), camera_(hosted.camera()), listener_(&listener),
          max_buffers_(max_buffers), controls_(std::move(controls))
    {
    }

    // From the main thread. The listener hears nothing more.
    void disconnect() { listener_ = nullptr; }
    // Runs the callback on the main thread, unless the connection is gone.
    void on_main_thread(const Callback &callback);

    // Throws Error to refuse.
    void execute(const xencamera_req &request, xencamera_resp &response);
    // Nothing while it does not stream.
    [[nodiscard]] std::optional<CameraMode> mode();

private:
    xencamera_config_resp config_of(const CameraFormat &format);
    FrameRate rate_for(CameraPicture picture);
    void choose_picture(CameraPicture picture);
    CameraFormat current_format();
    void set_rate(const xencamera_frame_rate_req &request);
    std::uint8_t request_buffers(std::uint8_t count);
    void allow_buffers(std::uint8_t count, const xencamera_buf_get_layout_resp &layout);
    void start();
    xencamera_ctrl_enum_resp describe(std::uint8_t type);
    xencamera_ctrl_enum_resp enumerate(std::uint8_t index);
    void set_control(const xencamera_ctrl_value &request);
    std::int64_t get_control(std::uint8_t type);
    void require_stopped() const;

    bool wants_frame() override;
    void on_frame(const FrameWriter &write, std::uint32_t sequence) override;
    void on_control(std::uint8_t type, std::int64_t value) override;

    HostedCamera &hosted_;
    SharedCamera &camera_;
    Listener *listener_; // belongs to the main thread
    std::uint8_t max_buffers_;
    std::vector<std::uint8_t> controls_;

    std::optional<CameraPicture> picture_;
    std::optional<FrameRate> rate_;
    // The rate until the frontend sets one. It stays as told, whatever happens to the camera.
    FrameRate default_rate_{};
    // What the frontend was last told, and so has made its buffers for.
    std::optional<CameraFormat> format_;
    bool has_buffers_ = false;
    std::optional<CameraMode> started_;
};

} // namespace transom::backend
