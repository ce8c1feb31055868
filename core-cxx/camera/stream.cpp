// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/camera/stream.hpp"

#include <algorithm>

#include "core-cxx/xen/status.hpp"

namespace transom::camera {

void Stream::start()
{
    wanted_ = Wanted::starting;
    verdict_ = Errno::ok;
    retry_at_ = 0;
    last_cause_ = nullptr;
    buffers_->sequence().start();
}

void Stream::stop()
{
    wanted_ = Wanted::off;
    verdict_ = Errno::ok;
    buffers_->take_all_back();
    shut_down();
}

Errno Stream::verdict() const
{
    const bool pending = wanted_ == Wanted::starting || (wanted_ == Wanted::off && !idle());
    return pending ? Errno::eagain : verdict_;
}

void Stream::lose_backend()
{
    buffers_->lose_backend();
    phase_ = Phase::idle;
    reserved_ = started_ = false;
}

std::optional<Request> Stream::next_request(xen::Milliseconds now)
{
    for (;;) {
        const Phase before = phase_;
        const auto next = step(now);
        if (const auto trouble = buffers_->take_trouble())
            stumble(*trouble, now);
        if (next || phase_ == before)
            return next;
    }
}

std::optional<Request> Stream::step(xen::Milliseconds now)
{
    return phase_ <= Phase::running ? step_up(now) : step_down();
}

std::optional<Request> Stream::step_up(xen::Milliseconds now)
{
    switch (phase_) {
    case Phase::idle:
        if (wanted_ != Wanted::off && buffers_->any_queued() && now >= retry_at_) {
            settings_->recheck();
            phase_ = Phase::checking;
        }
        return {};
    case Phase::checking:
        if (settings_->verdict() == Errno::eagain)
            return {};
        if (settings_->verdict() != Errno::ok) {
            stumble({settings_->verdict(), nullptr}, now);
            return {};
        }
        // All that we may have, since user space can add buffers while it streams.
        phase_ = Phase::reserving;
        return request(Operation::buf_request, max_buffers_);
    case Phase::filling:
        if (const auto exchange = buffers_->next_exchange())
            return exchange;
        if (buffers_->in_trouble())
            return {};
        buffers_->sequence().resume();
        started_ = true;
        return request(Operation::stream_start);
    default:
        if (const auto exchange = buffers_->next_exchange())
            return exchange;
        if (buffers_->in_trouble() || now < last_heard_ + quiet_limit)
            return {};
        return request(Operation::config_get);
    }
}

std::optional<Request> Stream::step_down()
{
    if (phase_ == Phase::dequeuing) {
        if (const auto dequeue = buffers_->next_dequeue())
            return dequeue;
        if (started_)
            return request(Operation::stream_stop);
        buffers_->unmap_all();
        phase_ = Phase::destroying;
        // After the last BUF_DESTROY, camera_be would take this as a new claim on the camera.
        if (reserved_)
            return request(Operation::buf_request, std::uint8_t{0});
    } else if (phase_ == Phase::destroying) {
        if (const auto destruction = buffers_->next_destroy())
            return destruction;
        phase_ = reserved_ ? Phase::insisting : Phase::idle;
        if (reserved_)
            return request(Operation::buf_request, std::uint8_t{0});
    }
    return {};
}

void Stream::take(const Response &response, xen::Milliseconds now)
{
    const Errno error = xen::errno_of(response.status);
    last_heard_ = now;
    switch (response.operation) {
    case Operation::buf_request:
        take_reservation(response, now);
        break;
    case Operation::stream_start:
        started_ = error == Errno::ok;
        if (!started_) {
            stumble({error, "the backend refused STREAM_START"}, now);
        } else if (phase_ == Phase::filling) {
            phase_ = Phase::running;
            wanted_ = Wanted::on;
        }
        break;
    case Operation::stream_stop:
        started_ = false;
        if (error != Errno::ok)
            phase_ = Phase::stuck;
        break;
    case Operation::config_get:
        if (error != Errno::ok)
            stumble({error, "the backend has lost the camera"}, now);
        break;
    default:
        buffers_->take(response, phase_ == Phase::destroying);
        if (const auto trouble = buffers_->take_trouble())
            stumble(*trouble, now);
    }
}

void Stream::take_reservation(const Response &response, xen::Milliseconds now)
{
    const Errno error = xen::errno_of(response.status);
    if (phase_ == Phase::destroying || phase_ == Phase::insisting) {
        reserved_ = error != Errno::ok;
        if (phase_ == Phase::insisting)
            phase_ = reserved_ ? Phase::stuck : Phase::idle;
        return;
    }

    const auto granted = response.body.as<std::uint8_t>();
    reserved_ = error == Errno::ok && granted != 0;
    buffers_->allow_slots(std::min(granted, max_buffers_));
    if (!reserved_)
        stumble({error == Errno::ok ? Errno::enomem : error, "the backend refused BUF_REQUEST"},
                now);
    else if (phase_ == Phase::reserving)
        phase_ = Phase::filling;
}

bool Stream::take_frame(FrameAvailable frame, std::uint64_t now_ns, xen::Milliseconds now)
{
    // camera_be also fills the buffers of a guest that has not started, if another one has.
    if (!started_)
        return false;
    last_heard_ = now;
    return buffers_->take_frame(frame, now_ns);
}

void Stream::stumble(Buffers::Trouble trouble, xen::Milliseconds now)
{
    shut_down();
    if (trouble.error == Errno::eagain || wanted_ == Wanted::off)
        return;

    if (trouble.cause && trouble.cause != last_cause_)
        xen_->log(xen_, "%s: %s", trouble.cause, xen::describe(trouble.error));
    last_cause_ = trouble.cause;
    retry_at_ = now + retry_pause;
    if (wanted_ == Wanted::starting) {
        wanted_ = Wanted::off;
        verdict_ = trouble.error;
    }
}

void Stream::shut_down()
{
    if (phase_ <= Phase::running)
        phase_ = idle() ? Phase::idle : Phase::dequeuing;
}

void Stream::watch(xen::Milliseconds now)
{
    const std::uint64_t frames = buffers_->counters().frames;
    if (frames != frames_seen_)
        last_cause_ = nullptr;
    if (!capturing() || !buffers_->any_queued())
        hungry_since_ = xen::never;
    else if (hungry_since_ == xen::never || frames != frames_seen_)
        hungry_since_ = now;
    frames_seen_ = frames;

    if (now >= starvation()) {
        xen_->log(xen_, "no frame for %u ms: the capture has failed", host_->patience_ms);
        stop();
        hungry_since_ = xen::never;
        host_->give_up(host_);
    }
}

// A camera that is meant to be slow gets its frame time on top.
xen::Milliseconds Stream::starvation() const
{
    if (hungry_since_ == xen::never)
        return xen::never;
    const Fraction rate = settings_->listed_rate();
    return hungry_since_ + host_->patience_ms +
           std::uint64_t{rate.denominator} * 1000 / rate.numerator;
}

xen::Milliseconds Stream::deadline(bool can_ask) const
{
    xen::Milliseconds next = xen::never;
    if (can_ask && phase_ == Phase::running)
        next = last_heard_ + quiet_limit;
    else if (can_ask && phase_ == Phase::idle && hungry_since_ != xen::never)
        next = retry_at_;
    return xen::earlier(next, starvation());
}

} // namespace transom::camera
