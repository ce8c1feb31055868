// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/frontend.hpp"

#include "core-cxx/xen/store.hpp"

namespace transom::display {

void Frontend::Connector::set_mode(Size mode)
{
    scanout.set_mode(mode);
    if (mode.empty())
        cursor.switch_off();
}

bool Frontend::Connector::needs_repaint() const
{
    return scanout.step() == TRANSOM_DISPLAY_DRAW || cursor.needs_setting_again();
}

Frontend::Frontend(xen::Host &host, const transom_display_ops &ops, unsigned connectors)
    : session_{&host, &ops}, negotiation_(session_), dbufs_(session_), count_(connectors)
{
    for (unsigned number = 0; number < count_; number++) {
        connectors_[number].monitor.init(session_, number);
        connectors_[number].scanout.init(session_, dbufs_, number);
        connectors_[number].cursor.init(session_, dbufs_);
    }
}

const char *Frontend::set_be_alloc(const char *text)
{
    const auto number = xen::parse_number(xen::text_of(text ? text : "0"));
    be_alloc_ = number && *number == 1;
    return number && *number <= 1 ? nullptr : "expected 0 or 1; using the guest's memory";
}

void Frontend::connect(const xen::Rings *rings, unsigned version, std::uint32_t features)
{
    session_.connected = true;
    session_.version = version == 0 && edid_probe_ignored_ ? 1 : version;
    session_.backend_allocates = be_alloc_;
    session_.logged_status = {};
    edid_probe_ignored_ = false;
    negotiation_.connect(features);
    for (unsigned number = 0; number < count_; number++)
        connectors_[number].channel.open(*session_.host, number, rings[number]);
}

void Frontend::disconnect()
{
    session_.connected = session_.features_known = false;
    session_.features = 0;
    for (Connector &connector : connectors()) {
        connector.monitor.disconnect();
        connector.scanout.disconnect();
        connector.cursor.disconnect();
    }
    dbufs_.drop_all();
}

xen::Outcome Frontend::service(Milliseconds now)
{
    xen::Outcome outcome = {.deadline = xen::never, .progress = false, .broken = false};
    if (!session_.connected)
        return outcome;

    for (Connector &connector : connectors()) {
        outcome.progress |= receive(connector, now);
        if (connector.channel.broken()) {
            outcome.broken = true;
            return outcome;
        }
    }

    send_requests(now);
    for (Connector &connector : connectors()) {
        connector.channel.flush();
        outcome.deadline = xen::earlier(outcome.deadline, connector.channel.deadline());
        outcome.deadline = xen::earlier(outcome.deadline, connector.scanout.deadline());
    }
    return outcome;
}

bool Frontend::receive(Connector &connector, Milliseconds now)
{
    bool progress = false;
    while (const auto reply = connector.channel.next_reply()) {
        progress = true;
        take_reply(connector, *reply, now);
    }
    connector.channel.for_each_event(
        [&](const Displif::Event &event) { progress |= connector.scanout.take_event(event); });

    const auto unanswered = connector.channel.expire(now);
    // The protocol lets a version 1 backend ignore GET_EDID, so do not ask it again at once.
    if (unanswered == Operation::get_edid && session_.version == 0)
        edid_probe_ignored_ = true;
    if (unanswered == Operation::set_features)
        negotiation_.timed_out();
    return progress;
}

void Frontend::take_reply(Connector &connector, const Channel::Reply &reply, Milliseconds now)
{
    switch (reply.response.operation) {
    case Operation::dbuf_create:
    case Operation::dbuf_destroy:
    case Operation::fb_attach:
    case Operation::fb_detach:
        return dbufs_.take_reply(*reply.tag, reply.response);
    case Operation::set_config:
    case Operation::pg_flip:
        return connector.scanout.take_reply(reply.response, now);
    case Operation::get_edid:
        return connector.monitor.take_reply(reply.response);
    case Operation::set_features:
        return negotiation_.take_reply(reply.response);
    case Operation::set_cursor:
    case Operation::move_cursor:
        return connector.cursor.take_reply(reply.response);
    }
}

// Twice, because each half can unblock the other with no response in between: a scanout drops its
// reference to a dbuf, and a dbuf that was never created releases its grants at once.
void Frontend::send_requests(Milliseconds now)
{
    negotiation_.advance(connectors_[0].channel, now);
    for (int pass = 0; pass < 2; pass++) {
        for (Connector &connector : connectors()) {
            connector.monitor.advance(connector.channel, now);
            connector.cursor.advance(connector.channel, now);
            connector.scanout.choose_dbuf(now);
            connector.scanout.advance(connector.channel, now);
        }
        dbufs_.send_requests(connectors_[0].channel, now);
    }
}

void Frontend::forget(const void *buffer)
{
    for (Connector &connector : connectors())
        connector.scanout.forget(buffer);
    dbufs_.forget(buffer);
}

transom_display_counters Frontend::counters()
{
    transom_display_counters total = {
        .version = session_.version,
        .features = session_.features,
        .shared_buffers = dbufs_.shared_buffers(),
        .requests = 0,
        .refusals = session_.refusals,
        .timeouts = session_.lost_flip_events,
    };
    for (const Connector &connector : connectors()) {
        total.requests += connector.channel.requests();
        total.timeouts += connector.channel.timeouts();
    }
    return total;
}

} // namespace transom::display
