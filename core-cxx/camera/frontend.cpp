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
    disconnected_since_ = xen::never;
    controls_.connect(version != 0);
    settings_.recheck();
}

void Frontend::disconnect()
{
    if (stream_.capturing()) {
        controls_.keep_values();
        settings_.keep_rate();
    }
    stream_.disconnect();
    connected_ = in_flight_ = stop_overdue_ = false;
}

xen::Outcome Frontend::service(xen::Milliseconds now, std::uint64_t timestamp_ns)
{
    const bool progress = connected_ && receive(timestamp_ns, now);
    if (!connected_)
        disconnected_since_ = xen::earlier(disconnected_since_, now);

    stream_.check_frame_deadline(now);
    if (connected_ && !in_flight_)
        send(now);
    update_ioctl(now);

    if (connected_ && !ready_ && settings_.known() && controls_.status() != Errno::eagain) {
        ready_ = true;
        host_->changed(host_);
    }
    if (stream_.stuck() && !stop_overdue_) {
        xen_->log(xen_, "the backend refuses to end the stream");
        stop_overdue_ = true;
    }

    const xen::Milliseconds deadline =
        xen::earlier(ioctl_deadline_, stream_.deadline(connected_ && !in_flight_));
    return {connected_ ? xen::earlier(deadline, channel_.deadline()) : deadline, progress,
            connected_ && (channel_.broken() || stop_overdue_)};
}

bool Frontend::receive(std::uint64_t timestamp_ns, xen::Milliseconds now)
{
    // Every event that the backend sent before this reply is to count before it. Otherwise a
    // buffer could be handed over with the length of a frame that has since been overwritten.
    const auto reply = channel_.next_reply();
    bool progress = reply.has_value();
    channel_.for_each_event([&](const Event &event) {
        if (event.type == EventType::frame_avail)
            progress |= stream_.take_frame(event.body.as<FrameAvail>(), timestamp_ns, now);
        else if (event.type == EventType::ctrl_change)
            progress |= controls_.take_change(event.body.as<CtrlValue>());
    });

    if (!reply) {
        channel_.expire(now);
        return progress;
    }
    in_flight_ = false;
    switch (reply->tag) {
    case Sender::validation:
        settings_.take_validation(reply->response);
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
        post(settings_.next_validation(), Sender::validation) ||
        post(stream_.next_request(now), Sender::stream) ||
        (stream_.idle() && post(settings_.next_request(), Sender::settings)))
        channel_.flush();
}

void Frontend::try_format(Picture wanted)
{
    settings_.try_picture(wanted);
    begin(Ioctl::try_fmt);
}

void Frontend::set_format(Picture wanted)
{
    settings_.choose_picture(wanted);
    begin(Ioctl::s_fmt_or_parm);
}

void Frontend::set_rate(Fraction wanted)
{
    settings_.choose_rate(wanted);
    begin(Ioctl::s_fmt_or_parm);
}

void Frontend::write_control(unsigned index, std::int32_t value)
{
    controls_.write(index, value);
    begin(Ioctl::ctrl);
}

void Frontend::read_control(unsigned index)
{
    controls_.read(index);
    begin(Ioctl::ctrl);
}

void Frontend::start()
{
    stream_.start();
    begin(Ioctl::streamon);
}

void Frontend::stop()
{
    stream_.stop();
    begin(Ioctl::streamoff);
}

void Frontend::begin(Ioctl ioctl)
{
    ioctl_ = ioctl;
    ioctl_deadline_ = xen::never;
}

void Frontend::abandon()
{
    settings_.end_validation();
    settings_.abandon_choice();
    begin(Ioctl::none);
}

// TRY_FMT and controls do not wait for a backend that is away.
Errno Frontend::ioctl_status()
{
    switch (ioctl_) {
    case Ioctl::try_fmt:
        return connected_ && settings_.validating() ? Errno::eagain : Errno::ok;
    case Ioctl::s_fmt_or_parm:
        return settings_.status();
    case Ioctl::ctrl:
        if (connected_)
            return controls_.status();
        controls_.write_later();
        return Errno::ok;
    default:
        return stream_.status();
    }
}

void Frontend::update_ioctl(xen::Milliseconds now)
{
    if (ioctl_ == Ioctl::none)
        return;
    if (ioctl_deadline_ == xen::never && !stop_overdue_)
        ioctl_deadline_ = xen::earlier(disconnected_since_, now) + host_->wait_timeout_ms;

    result_ = ioctl_status();
    if (result_ == Errno::eagain && now >= ioctl_deadline_) {
        if (ioctl_ == Ioctl::streamoff) {
            xen_->log(xen_, "the backend did not end the stream within %u ms",
                      host_->wait_timeout_ms);
            stop_overdue_ = true;
            ioctl_deadline_ = xen::never;
        } else {
            result_ = connected_ ? Errno::etimedout : Errno::enotconn;
        }
    }
    if (result_ != Errno::eagain)
        abandon();
}

} // namespace transom::camera
