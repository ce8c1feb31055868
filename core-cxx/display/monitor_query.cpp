// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/monitor_query.hpp"

#include "core-cxx/xen/store.hpp"

namespace transom::display {

void MonitorQuery::init(Session &session, unsigned connector)
{
    session_ = &session;
    connector_ = connector;
}

const char *MonitorQuery::set_resolution(const char *text)
{
    const auto size = xen::parse_pair(xen::text_of(text), 'x');
    if (!size && size.error() == Errno::einval)
        return "expected WIDTHxHEIGHT, such as 1920x1080";
    if (!size || size->first > TRANSOM_DISPLAY_MAX_SIZE || size->second > TRANSOM_DISPLAY_MAX_SIZE)
        return "width and height must be 1 to 8192";

    resolution_ = {size->first, size->second};
    stale_ = true;
    return nullptr;
}

void MonitorQuery::advance(Channel &channel, Milliseconds now)
{
    if (!stale_ || memory_.handle || !channel.can_send())
        return;
    stale_ = false;

    if (session_->version == 1)
        return report();

    if (const int status = session_->ops->allocate(session_->host, edid_max_size, &memory_)) {
        session_->log("connector %u: no room for an EDID (error %d); using its resolution",
                      connector_, status);
        return report();
    }
    const GetEdid request = {edid_max_size, xen::GrantRef{memory_.gref_directory}};
    static_cast<void>(channel.send(request_of(request), nullptr, now));
}

void MonitorQuery::take_reply(const Displif::Response &response)
{
    // From a backend that names no versions, a refusal is just how we learn its version.
    if (session_->version == 0)
        session_->version = response.status == 0 ? 2 : 1;

    const Edid edid = edid_in(response);
    release();
    // If the resolution has changed meanwhile, this answer is about the old one.
    if (!stale_)
        report(edid);
}

Edid MonitorQuery::edid_in(const Displif::Response &response)
{
    if (session_->version == 1 || session_->check_status(response) != Errno::ok ||
        response.edid_sz == 0)
        return {};

    const auto edid =
        read_edid({memory_.address, edid_max_size}, response.edid_sz, session_->edid_copy);
    if (!edid) {
        session_->log("connector %u: ignoring the EDID, because %s", connector_, edid.error());
        return {};
    }
    // It says no more than the node, and desktops key their saved layouts on an EDID's bytes: each
    // size of a viewer's window would be another monitor.
    if (is_from_transom_daemon(*edid))
        return {};
    repair_pixel_clocks(*edid);
    return *edid;
}

void MonitorQuery::disconnect()
{
    release();
    stale_ = true;
}

void MonitorQuery::report(Edid edid)
{
    const Size preferred = edid.empty() ? Size{} : preferred_size(edid);
    const Size size = preferred.empty() ? resolution_ : preferred;
    const transom_display_monitor monitor = {size.width, size.height, edid.data(), edid.size()};
    session_->ops->set_monitor(session_->host, connector_, &monitor);
}

void MonitorQuery::release()
{
    if (memory_.handle)
        session_->ops->release(session_->host, &memory_);
    memory_ = {};
}

} // namespace transom::display
