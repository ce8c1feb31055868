// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "tests/fuzz/backend/mock_camera.hpp"

#include "backend/camera/test_source.hpp"

namespace transom::test {
namespace {

using namespace backend;

constexpr std::uint32_t plane_size = 3000;
constexpr std::int64_t control_limit = 100;

// A format's code is its number of planes. It objects to any call that a real camera would mind.
class MockCamera final : public Source {
public:
    static inline MockCamera *current = nullptr;

    explicit MockCamera(Callbacks callbacks) : callbacks_(std::move(callbacks)) { current = this; }
    ~MockCamera() override { current = nullptr; }

    std::string name() const override { return "Mock"; }
    std::vector<CameraPicture> pictures() const override { return {current_picture()}; }
    std::vector<FrameRate> rates(CameraPicture) const override { return {{30, 1}, {5, 1}}; }
    CameraPicture current_picture() const override { return {1, 50, 60}; }
    FrameRate current_rate() const override { return {30, 1}; }

    CameraFormat nearest_format(CameraPicture wanted) const override
    {
        const auto planes = std::clamp<std::uint32_t>(wanted.fourcc, 1, XENCAMERA_MAX_PLANE);
        CameraFormat format{};

        format.config.pixel_format = format.layout.num_planes = planes;
        format.config.width = current_picture().width;
        format.config.height = current_picture().height;
        format.layout.size = planes * plane_size;
        std::fill_n(format.layout.plane_size, planes, plane_size);
        return format;
    }

    Started start(CameraMode mode) override
    {
        EXPECT(!std::exchange(streaming_, true));
        return {nearest_format(mode.picture), mode.rate};
    }

    void stop() noexcept override { EXPECT(std::exchange(streaming_, false)); }

    std::optional<xencamera_ctrl_enum_resp> describe_control(std::uint8_t type) const override
    {
        EXPECT(type < XENCAMERA_MAX_CTRL);
        return xencamera_ctrl_enum_resp{0, type, {}, 0, 0, control_limit, 1, 0};
    }

    std::int64_t control(std::uint8_t type) const override { return type; }

    std::int64_t set_control(std::uint8_t, std::int64_t value) override
    {
        EXPECT(value >= 0 && value <= control_limit);
        return value / 2 * 2;
    }

    void send_event(Input &input)
    {
        static const std::array<std::byte, plane_size> plane{};

        if (input.one_in(16))
            std::function{callbacks_.lost}("unplugged");
        else if (input.one_in(4))
            callbacks_.control(input.below(XENCAMERA_MAX_CTRL), input.below(control_limit));
        else if (streaming_)
            callbacks_.frame({{plane, plane, plane, plane}, input.number()});
    }

private:
    Callbacks callbacks_;
    bool streaming_ = false;
};

} // namespace

void send_camera_event(Input &input)
{
    if (MockCamera::current)
        MockCamera::current->send_event(input);
}

} // namespace transom::test

std::unique_ptr<transom::backend::Source>
transom::backend::make_test_source(EventLoop &, Source::Callbacks callbacks)
{
    return std::make_unique<test::MockCamera>(std::move(callbacks));
}
