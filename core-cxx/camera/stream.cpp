// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/camera/stream.hpp"

#include <algorithm>

#include "core-cxx/xen/status.hpp"

namespace transom::camera {

void Stream::start()
{
    wanted_ = Wanted::starting;
    status_ = Errno::ok;
    retry_at_ = 0;
    last_cause_ = nullptr;
    buffers_->sequence().start();
}

void Stream::stop()
{
    wanted_ = Wanted::off;
    status_ = Errno::ok;
    buffers_->forget_all();
    shut_down();
}

Errno Stream::status() const
{
    const bool pending = wanted_ == Wanted::starting || (wanted_ == Wanted::off && !idle());
    return pending ? Errno::eagain : status_;
}

void Stream::disconnect()
{
    buffers_->disconnect();
    phase_ = Phase::idle;
    reserved_ = started_ = false;
}

std::optional<Request> Stream::next_request(xen::Milliseconds now)
{
    for (;;) {
        const Phase before = phase_;
        const auto next = step(now);
        if (const auto failure = buffers_->take_failure())
            stop_and_retry(*failure, now);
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
        if (settings_->status() == Errno::eagain)
            return {};
        if (settings_->status() != Errno::ok) {
            stop_and_retry({settings_->status(), nullptr}, now);
            return {};
        }
        // All that we may have, since user space can add buffers while it streams.
        phase_ = Phase::reserving;
        return request(Operation::buf_request, max_buffers_);
    case Phase::filling:
        if (const auto exchange = buffers_->next_exchange())
            return exchange;
        if (buffers_->failed())
            return {};
        buffers_->sequence().resume();
        started_ = true;
        return request(Operation::stream_start);
    default:
        if (const auto exchange = buffers_->next_exchange())
            return exchange;
        if (buffers_->failed() || now < last_activity_ + probe_interval)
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
        phase_ = reserved_ ? Phase::releasing : Phase::idle;
        if (reserved_)
            return request(Operation::buf_request, std::uint8_t{0});
    }
    return {};
}

void Stream::take(const Response &response, xen::Milliseconds now)
{
    const Errno error = xen::errno_of(response.status);
    last_activity_ = now;
    switch (response.operation) {
    case Operation::buf_request:
        take_reservation(response, now);
        break;
    case Operation::stream_start:
        started_ = error == Errno::ok;
        if (!started_) {
            stop_and_retry({error, "the backend refused STREAM_START"}, now);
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
            stop_and_retry({error, "the backend has lost the camera"}, now);
        break;
    default:
        buffers_->take(response, phase_ == Phase::destroying);
        if (const auto failure = buffers_->take_failure())
            stop_and_retry(*failure, now);
    }
}

void Stream::take_reservation(const Response &response, xen::Milliseconds now)
{
    const Errno error = xen::errno_of(response.status);
    if (phase_ == Phase::destroying || phase_ == Phase::releasing) {
        reserved_ = error != Errno::ok;
        if (phase_ == Phase::releasing)
            phase_ = reserved_ ? Phase::stuck : Phase::idle;
        return;
    }

    const auto granted = response.body.as<std::uint8_t>();
    reserved_ = error == Errno::ok && granted != 0;
    buffers_->allow_slots(std::min(granted, max_buffers_));
    if (!reserved_)
        stop_and_retry(
            {error == Errno::ok ? Errno::enomem : error, "the backend refused BUF_REQUEST"}, now);
    else if (phase_ == Phase::reserving)
        phase_ = Phase::filling;
}

bool Stream::take_frame(FrameAvail frame, std::uint64_t timestamp_ns, xen::Milliseconds now)
{
    // camera_be also fills the buffers of a guest that has not started, if another one has.
    if (!started_)
        return false;
    last_activity_ = now;
    return buffers_->take_frame(frame, timestamp_ns);
}

void Stream::stop_and_retry(Buffers::Failure failure, xen::Milliseconds now)
{
    shut_down();
    if (failure.error == Errno::eagain || wanted_ == Wanted::off)
        return;

    if (failure.cause && failure.cause != last_cause_)
        xen_->log(xen_, "%s: %s", failure.cause, xen::describe(failure.error));
    last_cause_ = failure.cause;
    retry_at_ = now + retry_delay;
    if (wanted_ == Wanted::starting) {
        wanted_ = Wanted::off;
        status_ = failure.error;
    }
}

void Stream::shut_down()
{
    if (phase_ <= Phase::running)
        phase_ = idle() ? Phase::idle : Phase::dequeuing;
}

void Stream::check_frame_deadline(xen::Milliseconds now)
{
    const std::uint64_t frames = buffers_->counters().frames;
    if (frames != frames_seen_)
        last_cause_ = nullptr;
    if (!capturing() || !buffers_->any_queued())
        waiting_since_ = xen::never;
    else if (waiting_since_ == xen::never || frames != frames_seen_)
        waiting_since_ = now;
    frames_seen_ = frames;

    if (now >= frame_deadline()) {
        xen_->log(xen_, "no frame for %u ms: the capture has failed", host_->wait_timeout_ms);
        stop();
        waiting_since_ = xen::never;
        host_->queue_error(host_);
    }
}

// A camera that is meant to be slow gets its frame time on top.
xen::Milliseconds Stream::frame_deadline() const
{
    if (waiting_since_ == xen::never)
        return xen::never;
    const Fraction rate = settings_->listed_rate();
    return waiting_since_ + host_->wait_timeout_ms +
           std::uint64_t{rate.denominator} * 1000 / rate.numerator;
}

xen::Milliseconds Stream::deadline(bool can_ask) const
{
    xen::Milliseconds next = xen::never;
    if (can_ask && phase_ == Phase::running)
        next = last_activity_ + probe_interval;
    else if (can_ask && phase_ == Phase::idle && waiting_since_ != xen::never)
        next = retry_at_;
    return xen::earlier(next, frame_deadline());
}

} // namespace transom::camera
