// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/frontend.hpp"

namespace transom::display {

Frontend::Frontend(xen::Host &host, const transom_display_ops &ops, unsigned connectors)
    : session_{&host, &ops}, surfaces_(session_), count_(connectors)
{
    for (unsigned number = 0; number < count_; number++) {
        connectors_[number].modes.init(session_, number);
        connectors_[number].screen.init(session_, surfaces_, number);
    }
}

void Frontend::connect(const xen::Rings *rings, unsigned version, bool backend_allocates,
                       std::uint32_t first_index)
{
    session_.connected = true;
    session_.version = version == 0 && edid_probe_ignored_ ? 1 : version;
    session_.backend_allocates = backend_allocates;
    session_.logged_status = {};
    edid_probe_ignored_ = false;
    for (unsigned number = 0; number < count_; number++)
        connectors_[number].channel.open(*session_.host, number, rings[number], first_index);
}

void Frontend::disconnect()
{
    session_.connected = false;
    for (Connector &connector : connectors()) {
        connector.modes.disconnect();
        connector.screen.disconnect();
    }
    surfaces_.drop_all();
}

xen::Outcome Frontend::service(Milliseconds now)
{
    xen::Outcome outcome = {.deadline = xen::never, .progress = false, .broken = false};
    if (!session_.connected)
        return outcome;

    for (Connector &connector : connectors()) {
        outcome.progress |= listen(connector, now);
        if (connector.channel.broken()) {
            outcome.broken = true;
            return outcome;
        }
    }

    speak(now);
    for (Connector &connector : connectors()) {
        connector.channel.flush();
        outcome.deadline = xen::earlier(outcome.deadline, connector.channel.deadline());
        outcome.deadline = xen::earlier(outcome.deadline, connector.screen.deadline());
    }
    return outcome;
}

bool Frontend::listen(Connector &connector, Milliseconds now)
{
    bool progress = false;
    while (const auto reply = connector.channel.next_reply()) {
        progress = true;
        if (reply->tag)
            surfaces_.take_reply(*reply->tag, reply->response);
        else if (reply->response.operation == Operation::get_edid)
            connector.modes.take_reply(reply->response);
        else
            connector.screen.take_reply(reply->response, now);
    }
    connector.channel.for_each_event(
        [&](const Displif::Event &event) { progress |= connector.screen.take_event(event); });

    // The protocol lets a version 1 backend ignore GET_EDID, so do not ask it again at once.
    if (connector.channel.expire(now) == Operation::get_edid && session_.version == 0)
        edid_probe_ignored_ = true;
    return progress;
}

// Twice, because each half can unblock the other with no response in between: a screen lets go of
// a surface, and a surface that was never created gives up its grants on the spot.
void Frontend::speak(Milliseconds now)
{
    for (int pass = 0; pass < 2; pass++) {
        for (Connector &connector : connectors()) {
            connector.modes.advance(connector.channel, now);
            connector.screen.route(now);
            connector.screen.advance(connector.channel, now);
        }
        surfaces_.send_requests(connectors_[0].channel, now);
    }
}

void Frontend::forget(const void *buffer)
{
    for (Connector &connector : connectors())
        connector.screen.forget(buffer);
    surfaces_.forget(buffer);
}

transom_display_counters Frontend::counters()
{
    transom_display_counters total = {
        .version = session_.version,
        .shared_buffers = surfaces_.shared_buffers(),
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
