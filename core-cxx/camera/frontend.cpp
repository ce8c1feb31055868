// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/camera/frontend.hpp"

#include <algorithm>

namespace transom::camera {

const char *Frontend::set_max_buffers(xen::Text value)
{
    const auto count = xen::parse_number(value);
    if (!count || *count == 0 || *count > UINT8_MAX)
        return "expected a number from 1 to 255";
    stream_.set_max_buffers(std::min(*count, Buffers::limit));
    return nullptr;
}

const char *Frontend::set_be_alloc(xen::Text value)
{
    const auto number = xen::parse_number(value);
    if (!number || *number > 1)
        return "expected 0 or 1";
    if (*number == 1)
        buffers_.let_backend_allocate();
    return nullptr;
}

// To lose no frame it takes four: one being filled, one in use, and one on its way to each.
unsigned Frontend::buffer_count(unsigned wanted) const
{
    return std::min(std::max(wanted, 4U), std::max(stream_.max_buffers(), 2U));
}

Counters Frontend::counters() const
{
    Counters counters = buffers_.counters();
    counters.requests = channel_.requests();
    counters.timeouts = channel_.timeouts();
    return counters;
}

void Frontend::connect(const xen::Rings &rings, unsigned version, std::uint32_t first_index)
{
    channel_.open(*xen_, 0, rings, first_index);
    connected_ = true;
    away_since_ = xen::never;
    controls_.connect(version != 0);
    settings_.recheck();
}

void Frontend::disconnect()
{
    if (stream_.capturing()) {
        controls_.keep_values();
        settings_.keep_rate();
    }
    stream_.lose_backend();
    connected_ = in_flight_ = overdue_ = false;
}

xen::Outcome Frontend::service(std::uint64_t now_ns)
{
    const xen::Milliseconds now = now_ns / 1'000'000;
    const bool progress = connected_ && receive(now_ns, now);
    if (!connected_)
        away_since_ = xen::earlier(away_since_, now);

    stream_.watch(now);
    if (connected_ && !in_flight_)
        send(now);
    follow_errand(now);

    if (connected_ && !ready_ && settings_.known() && controls_.verdict() != Errno::eagain) {
        ready_ = true;
        host_->changed(host_);
    }
    if (stream_.stuck() && !overdue_) {
        xen_->log(xen_, "the backend refuses to end the stream");
        overdue_ = true;
    }

    const xen::Milliseconds deadline =
        xen::earlier(errand_deadline_, stream_.deadline(connected_ && !in_flight_));
    return {connected_ ? xen::earlier(deadline, channel_.deadline()) : deadline, progress,
            connected_ && (channel_.broken() || overdue_)};
}

bool Frontend::receive(std::uint64_t now_ns, xen::Milliseconds now)
{
    // Every event that the backend sent before this reply is to count before it. Otherwise a
    // buffer could be handed over with the length of a frame that has since been overwritten.
    const auto reply = channel_.next_reply();
    bool progress = reply.has_value();
    channel_.for_each_event([&](const Event &event) {
        if (event.type == EventType::frame_avail)
            progress |= stream_.take_frame(event.body.as<FrameAvailable>(), now_ns, now);
        else if (event.type == EventType::ctrl_change)
            progress |= controls_.take_change(event.body.as<ControlValue>());
    });

    if (!reply) {
        channel_.expire(now);
        return progress;
    }
    in_flight_ = false;
    switch (reply->tag) {
    case Sender::trial:
        settings_.take_trial(reply->response);
        break;
    case Sender::settings:
        settings_.take(reply->response);
        break;
    case Sender::controls:
        controls_.take(reply->response);
        break;
    case Sender::stream:
        stream_.take(reply->response, now);
        break;
    }
    // Finding the ring empty is what asks the backend to notify us of its next response.
    channel_.next_reply();
    return true;
}

void Frontend::send(xen::Milliseconds now)
{
    const auto post = [&](const std::optional<Request> &next, Sender sender) {
        in_flight_ = next && channel_.send(*next, sender, now);
        return in_flight_;
    };
    if (!channel_.can_send())
        return;
    if (post(controls_.next_request(), Sender::controls) ||
        post(settings_.next_trial(), Sender::trial) ||
        post(stream_.next_request(now), Sender::stream) ||
        (stream_.idle() && post(settings_.next_request(), Sender::settings)))
        channel_.flush();
}

void Frontend::try_format(Picture wanted)
{
    settings_.try_picture(wanted);
    begin(Errand::trial);
}

void Frontend::set_format(Picture wanted)
{
    settings_.choose_picture(wanted);
    begin(Errand::settings);
}

void Frontend::set_rate(Fraction wanted)
{
    settings_.choose_rate(wanted);
    begin(Errand::settings);
}

void Frontend::write_control(unsigned index, std::int32_t value)
{
    controls_.write(index, value);
    begin(Errand::control);
}

void Frontend::read_control(unsigned index)
{
    controls_.read(index);
    begin(Errand::control);
}

void Frontend::start()
{
    stream_.start();
    begin(Errand::start);
}

void Frontend::stop()
{
    stream_.stop();
    begin(Errand::stop);
}

void Frontend::begin(Errand errand)
{
    errand_ = errand;
    errand_deadline_ = xen::never;
}

void Frontend::abandon()
{
    settings_.end_trial();
    settings_.abandon_choice();
    begin(Errand::none);
}

// Trials and controls do not wait for a backend that is away.
Errno Frontend::errand_verdict()
{
    switch (errand_) {
    case Errand::trial:
        return connected_ && settings_.on_trial() ? Errno::eagain : Errno::ok;
    case Errand::settings:
        return settings_.verdict();
    case Errand::control:
        if (connected_)
            return controls_.verdict();
        controls_.write_later();
        return Errno::ok;
    default:
        return stream_.verdict();
    }
}

void Frontend::follow_errand(xen::Milliseconds now)
{
    if (errand_ == Errand::none)
        return;
    if (errand_deadline_ == xen::never && !overdue_)
        errand_deadline_ = xen::earlier(away_since_, now) + host_->patience_ms;

    result_ = errand_verdict();
    if (result_ == Errno::eagain && now >= errand_deadline_) {
        if (errand_ == Errand::stop) {
            xen_->log(xen_, "the backend did not end the stream within %u ms", host_->patience_ms);
            overdue_ = true;
            errand_deadline_ = xen::never;
        } else {
            result_ = connected_ ? Errno::etimedout : Errno::enotconn;
        }
    }
    if (result_ != Errno::eagain)
        abandon();
}

} // namespace transom::camera
