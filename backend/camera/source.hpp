// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <array>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "backend/base/event_loop.hpp"
#include "backend/camera/cameraif.hpp"

namespace transom::backend {

struct CameraPicture {
    std::uint32_t fourcc;
    std::uint32_t width;
    std::uint32_t height;

    bool operator==(const CameraPicture &) const = default;
};

// Frames a second.
struct FrameRate {
    std::uint32_t numerator;
    std::uint32_t denominator;

    bool operator==(const FrameRate &) const = default;

    [[nodiscard]] double hertz() const { return double(numerator) / denominator; }
    [[nodiscard]] Clock::duration interval() const
    {
        return std::chrono::duration_cast<Clock::duration>(1s / hertz());
    }
};

struct CameraMode {
    CameraPicture picture;
    FrameRate rate;

    bool operator==(const CameraMode &) const = default;
};

// A picture as a source makes it, in the protocol's options. The frame rate is not filled in.
struct CameraFormat {
    xencamera_config_resp config;
    xencamera_buf_get_layout_resp layout;

    [[nodiscard]] CameraPicture picture() const
    {
        return {config.pixel_format, config.width, config.height};
    }
};

struct CameraFrame {
    // None is longer than the layout says. They last until the callback returns.
    std::array<std::span<const std::byte>, XENCAMERA_MAX_PLANE> planes;
    std::uint32_t sequence;
};

using WritablePlanes = std::array<std::span<std::byte>, XENCAMERA_MAX_PLANE>;

// Where frames come from. Controls go by the protocol's numbers. Every failure throws Error.
class Source : Pinned {
public:
    struct Callbacks {
        std::function<void(const CameraFrame &)> frame;
        // Somebody else has changed a control.
        std::function<void(std::uint8_t type, std::int64_t value)> control;
        // The source is of no more use. This may destroy it.
        std::function<void(const std::string &cause)> lost;
    };

    struct Started {
        CameraFormat format;
        FrameRate rate;
    };

    virtual ~Source() = default;

    // For people: V4L2's `card`.
    [[nodiscard]] virtual std::string name() const = 0;
    [[nodiscard]] virtual std::vector<CameraPicture> pictures() const = 0;
    // Never empty.
    [[nodiscard]] virtual std::vector<FrameRate> rates(CameraPicture picture) const = 0;
    [[nodiscard]] virtual CameraPicture current_picture() const = 0;
    [[nodiscard]] virtual FrameRate current_rate() const = 0;
    // What start() would give. It changes nothing.
    [[nodiscard]] virtual CameraFormat nearest_format(CameraPicture wanted) const = 0;

    // Keeps the camera from other programs until stop(), unless it throws.
    virtual Started start(CameraMode mode) = 0;
    virtual void stop() noexcept = 0;

    [[nodiscard]] virtual std::optional<xencamera_ctrl_enum_resp>
    describe_control(std::uint8_t type) const = 0;
    [[nodiscard]] virtual std::int64_t control(std::uint8_t type) const = 0;
    // Returns the value that the control took.
    virtual std::int64_t set_control(std::uint8_t type, std::int64_t value) = 0;
};

inline constexpr std::string_view test_card_name = "test";

inline constexpr std::array<const char *, XENCAMERA_MAX_CTRL> control_names{
    XENCAMERA_CTRL_BRIGHTNESS_STR, XENCAMERA_CTRL_CONTRAST_STR, XENCAMERA_CTRL_SATURATION_STR,
    XENCAMERA_CTRL_HUE_STR};

FrameRate nearest_rate(const std::vector<FrameRate> &rates, FrameRate wanted);

// XenStore's name for a format, such as Y16-BE, unless it can have none.
std::optional<std::string> format_label(std::uint32_t fourcc);
// YUYV 640x480
std::string describe(CameraPicture picture);

} // namespace transom::backend
