// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/shared_camera.hpp"

#include <algorithm>

#include "backend/base/error.hpp"
#include "backend/base/log.hpp"
#include "backend/camera/mode_choice.hpp"

namespace transom::backend {

SharedCamera::SharedCamera(EventLoop &loop, Opener open, Clock::duration delay)
    : open_(std::move(open)), step_down_delay_(delay), step_down_(loop, [this] { step_down(); })
{
}

void SharedCamera::leave(Client &client)
{
    stop(client);
    clients_.erase(&client);
    if (clients_.empty())
        source_.reset();
}

Source &SharedCamera::source()
{
    if (!source_)
        source_ = open_(
            {[this](const CameraFrame &frame) { distribute(frame); },
             [this](std::uint8_t type, std::int64_t value) { announce(nullptr, type, value); },
             [this](const std::string &cause) { lose(cause); }});
    return *source_;
}

CameraFormat SharedCamera::format_for(CameraPicture wanted)
{
    if (!capture_)
        return source().nearest_format(wanted);
    const CameraFormat &running = capture_->got.format;
    if (wanted == running.picture())
        return running;
    const CameraFormat nearest = source().nearest_format(wanted);
    return can_serve(running, nearest) ? nearest : running;
}

FrameRate SharedCamera::rate_for(CameraPicture picture, FrameRate wanted)
{
    // A frame of H.264 and the like needs those before it, so none can be dropped.
    if (capture_ && !is_convertible(picture))
        return capture_->asked.rate;
    return nearest_rate(source().rates(picture), wanted);
}

void SharedCamera::start(Client &client, const CameraFormat &format, FrameRate rate)
{
    const auto require_served = [&] {
        if (capture_ && !can_serve(capture_->got.format, format))
            throw Error(EBUSY, "the camera is in ", describe(capture_->got.format.picture()),
                        ", which cannot be converted to ", describe(format.picture()));
    };
    require_served();
    clients_.at(&client).stream = Stream{format, rate, FramePacer(rate)};
    try {
        const CameraMode best = best_mode();
        if (!capture_ || looks_better(best, capture_->asked, wanted_modes()))
            change_mode(best);
        else
            step_down_.start(step_down_delay_);
        require_served();
    } catch (...) {
        stop(client);
        throw;
    }
}

void SharedCamera::stop(Client &client)
{
    if (!std::exchange(clients_.at(&client).stream, std::nullopt))
        return;
    converter_.free_memory();
    if (!wanted_modes().empty())
        return step_down_.start(step_down_delay_);
    step_down_.stop();
    if (std::exchange(capture_, std::nullopt))
        source_->stop();
}

bool SharedCamera::streams_to(Client &client) const
{
    return clients_.at(&client).stream.has_value();
}

void SharedCamera::set_control(const Client &author, std::uint8_t type, std::int64_t value)
{
    const std::int64_t taken = source().set_control(type, value);
    // The author hears of it only if it did not get what it asked for.
    announce(taken == value ? &author : nullptr, type, taken);
}

std::vector<CameraMode> SharedCamera::wanted_modes() const
{
    std::vector<CameraMode> modes;
    for (const auto &[client, state] : clients_)
        if (state.stream)
            modes.push_back({state.stream->format.picture(), state.stream->rate});
    return modes;
}

CameraMode SharedCamera::best_mode()
{
    return choose_mode(source(), wanted_modes(),
                       capture_ ? std::optional(capture_->asked) : std::nullopt);
}

void SharedCamera::change_mode(CameraMode mode)
{
    const auto before = capture_ ? std::optional(capture_->asked) : std::nullopt;
    if (mode == before)
        return;
    try {
        return capture_in(mode);
    } catch (const Error &) {
        // The bus may lack the bandwidth, for one. The old mode still serves, if less well.
        if (!before)
            throw;
    }
    try {
        capture_in(*before);
    } catch (const Error &error) {
        lose(error.what());
        throw;
    }
}

void SharedCamera::step_down()
{
    if (capture_)
        change_mode(best_mode());
}

void SharedCamera::capture_in(CameraMode mode)
{
    if (std::exchange(capture_, std::nullopt))
        source_->stop();
    converter_.free_memory();
    capture_ = Capture{mode, source_->start(mode), std::nullopt};
}

void SharedCamera::distribute(const CameraFrame &frame)
{
    if (!capture_)
        return;
    const auto &[format, rate] = capture_->got;
    // The protocol's numbers must rise, even if a driver leaves its own at zero.
    const auto last = std::exchange(capture_->last_sequence, frame.sequence);
    const int step = std::max(static_cast<int>(frame.sequence - last.value_or(frame.sequence)), 1);

    const auto now = Clock::now();
    converter_.set_frame(format, frame);
    for (auto &[client, state] : clients_) {
        if (!state.stream)
            continue;
        auto &[wanted_format, wanted_rate, pacer] = *state.stream;
        const bool paced = is_convertible(format.picture()) && pacer.drops_frames_of(rate);
        if (paced && !pacer.takes_frame_at(now, rate))
            continue;
        // A frame that is dropped for the sake of the rate leaves no gap.
        state.sequence += paced ? 1 : step;
        if (!converter_.only_copies(wanted_format) && !client->wants_frame())
            continue;
        if (const FrameWriter write = converter_.prepare(wanted_format))
            client->on_frame(write, state.sequence);
    }
}

void SharedCamera::announce(const Client *author, std::uint8_t type, std::int64_t value)
{
    for (const auto &[client, state] : clients_)
        if (client != author)
            client->on_control(type, value);
}

void SharedCamera::lose(const std::string &cause)
{
    log("lost a camera: ", cause);
    for (auto &[client, state] : clients_)
        state.stream.reset();
    capture_.reset();
    step_down_.stop();
    converter_.free_memory();
    source_.reset();
}

} // namespace transom::backend
