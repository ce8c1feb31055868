// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/test_source.hpp"

#include <algorithm>
#include <cmath>

#include "backend/base/error.hpp"
#include "backend/camera/test_card.hpp"

namespace transom::backend {

namespace {

class TestSource final : public Source {
public:
    TestSource(EventLoop &loop, Callbacks callbacks)
        : callbacks_(std::move(callbacks)), due_(loop, [this] { emit(); })
    {
    }

    [[nodiscard]] std::string name() const override { return "Xen camera test"; }

    [[nodiscard]] std::vector<CameraPicture> pictures() const override
    {
        return TestCard::pictures();
    }

    [[nodiscard]] std::vector<FrameRate> rates(CameraPicture) const override
    {
        return {{30, 1}, {30000, 1001}, {15, 1}, {5, 1}};
    }

    [[nodiscard]] CameraPicture current_picture() const override { return pictures().front(); }
    [[nodiscard]] FrameRate current_rate() const override { return rate_; }

    [[nodiscard]] CameraFormat nearest_format(CameraPicture wanted) const override
    {
        return TestCard::format_of(std::ranges::min(pictures(), {}, [wanted](CameraPicture other) {
            return std::pair(other.fourcc != wanted.fourcc,
                             std::abs(std::int64_t{other.width} - wanted.width) +
                                 std::abs(std::int64_t{other.height} - wanted.height));
        }));
    }

    Started start(CameraMode mode) override
    {
        const CameraFormat format = nearest_format(mode.picture);
        card_.emplace(format.picture());
        rate_ = mode.rate;
        next_ = Clock::now();
        number_ = 0;
        schedule();
        return {format, rate_};
    }

    void stop() noexcept override
    {
        due_.stop();
        card_.reset();
    }

    [[nodiscard]] std::optional<xencamera_ctrl_enum_resp>
    describe_control(std::uint8_t type) const override
    {
        const std::int64_t middle = TestCard::neutral.at(type);
        return xencamera_ctrl_enum_resp{0, type, {}, 0, middle - 128, middle + 127, 1, middle};
    }

    [[nodiscard]] std::int64_t control(std::uint8_t type) const override
    {
        return controls_.at(type);
    }

    std::int64_t set_control(std::uint8_t type, std::int64_t value) override
    {
        return controls_.at(type) = value;
    }

private:
    void emit()
    {
        try {
            if (card_)
                callbacks_.frame(card_->draw(number_++, controls_));
        } catch (const std::exception &error) {
            return std::function{callbacks_.lost}(error.what());
        }
        schedule();
    }

    // On a busy host the card falls behind. It neither drops frames nor sends a burst.
    void schedule()
    {
        const auto interval = rate_.interval();
        const auto now = Clock::now();
        next_ = std::max(next_ + interval, now + interval / 2);
        due_.start(next_ - now);
    }

    Callbacks callbacks_;
    std::optional<TestCard> card_;
    TestCard::Controls controls_ = TestCard::neutral;
    FrameRate rate_{30, 1};
    Clock::time_point next_;
    std::uint32_t number_ = 0;
    Timer due_;
};

} // namespace

std::unique_ptr<Source> make_test_source(EventLoop &loop, Source::Callbacks callbacks)
{
    return std::make_unique<TestSource>(loop, std::move(callbacks));
}

} // namespace transom::backend
