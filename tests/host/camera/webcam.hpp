// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A model of a USB webcam and of the guests that share it, for tests and the benchmark.
#pragma once

#include <algorithm>

#include <linux/videodev2.h>

#include "backend/base/error.hpp"
#include "backend/camera/shared_camera.hpp"

namespace transom::test {

using namespace backend;

// In one plane, as a single-planar V4L2 device has it.
inline CameraFormat format_of(CameraPicture picture, std::uint32_t row_padding = 0)
{
    const auto [fourcc, width, height] = picture;
    const PixelFormat *const pixels = find_pixel_format(fourcc);
    const std::uint32_t stride = pixels ? width * pixels->bytes_per_pixel + row_padding : 0;
    const std::uint32_t size =
        pixels ? stride * height * (pixels->planes == 1 ? 2 : 3) / 2 : width * height * 2 + 1024;
    CameraFormat format{{}, {1, {}, size, {size}, {stride}}};
    format.config.pixel_format = fourcc;
    format.config.width = width;
    format.config.height = height;
    return format;
}

// What the test can see and change of the webcam, which the daemon opens and closes.
struct Webcam {
    std::vector<CameraMode> modes;
    std::optional<CameraMode> running;
    unsigned starts = 0;
    // Wider pictures are refused, as for lack of bandwidth.
    std::uint32_t max_width = UINT32_MAX;
    Source::Callbacks callbacks;
    std::uint32_t sequence = 0;

    void send(std::span<const std::byte> frame) { callbacks.frame({{frame}, sequence++}); }
};

class WebcamSource final : public Source {
public:
    explicit WebcamSource(Webcam &webcam) : webcam_(webcam) {}

    std::string name() const override { return "Webcam"; }
    CameraPicture current_picture() const override { return webcam_.modes.front().picture; }
    FrameRate current_rate() const override { return webcam_.modes.front().rate; }
    CameraFormat nearest_format(CameraPicture wanted) const override { return format_of(wanted); }

    std::vector<CameraPicture> pictures() const override
    {
        std::vector<CameraPicture> all;
        for (const CameraMode &mode : webcam_.modes)
            all.push_back(mode.picture);
        return all;
    }

    std::vector<FrameRate> rates(CameraPicture picture) const override
    {
        std::vector<FrameRate> found;
        for (const CameraMode &mode : webcam_.modes)
            if (mode.picture == picture)
                found.push_back(mode.rate);
        return found.empty() ? std::vector{current_rate()} : found;
    }

    // A mode that it lacks is replaced, as V4L2 does.
    Started start(CameraMode mode) override
    {
        if (webcam_.running || mode.picture.width > webcam_.max_width)
            throw Error(ENOSPC, "the webcam cannot start");
        webcam_.starts++;
        webcam_.running = std::ranges::count(webcam_.modes, mode) ? mode : webcam_.modes.front();
        return {format_of(webcam_.running->picture), webcam_.running->rate};
    }

    void stop() noexcept override { webcam_.running.reset(); }

    std::optional<xencamera_ctrl_enum_resp> describe_control(std::uint8_t) const override
    {
        return {};
    }
    std::int64_t control(std::uint8_t) const override { return 0; }
    std::int64_t set_control(std::uint8_t, std::int64_t value) override { return value; }

private:
    Webcam &webcam_;
};

inline SharedCamera::Opener opener_of(Webcam &webcam)
{
    return [&webcam](Source::Callbacks callbacks) {
        webcam.callbacks = std::move(callbacks);
        return std::make_unique<WebcamSource>(webcam);
    };
}

// It streams from its construction on, into one buffer.
struct StreamingGuest final : SharedCamera::Client, Pinned {
    StreamingGuest(SharedCamera &shared, CameraMode mode)
        : camera(shared), format(format_of(mode.picture)), buffer(format.layout.size)
    {
        camera.join(*this);
        try {
            camera.start(*this, format, mode.rate);
        } catch (const Error &error) {
            refusal = error.code();
        }
    }
    ~StreamingGuest() { camera.leave(*this); }

    bool wants_frame() override { return has_buffer; }
    void on_control(std::uint8_t, std::int64_t) override {}
    void on_frame(const FrameWriter &write, std::uint32_t sequence) override
    {
        used = write({buffer});
        sequences.push_back(sequence);
    }

    SharedCamera &camera;
    CameraFormat format;
    std::vector<std::byte> buffer;
    int refusal = 0;
    bool has_buffer = true;
    std::uint32_t used = 0;
    std::vector<std::uint32_t> sequences;
};

} // namespace transom::test
