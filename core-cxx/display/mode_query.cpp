// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/mode_query.hpp"

#include "core-cxx/display/edid.hpp"
#include "core-cxx/xen/store.hpp"

namespace transom::display {

void ModeQuery::init(Session &session, unsigned connector)
{
    session_ = &session;
    connector_ = connector;
}

const char *ModeQuery::set_resolution(const char *text)
{
    const auto size = xen::parse_pair(xen::text_of(text), 'x');
    if (!size && size.error() == Errno::einval)
        return "expected WIDTHxHEIGHT, such as 1920x1080";
    if (!size || size->first > TRANSOM_DISPLAY_MAX_SIZE || size->second > TRANSOM_DISPLAY_MAX_SIZE)
        return "width and height must be 1 to 8192";

    resolution_ = {size->first, size->second};
    wanted_ = true;
    return nullptr;
}

void ModeQuery::advance(Channel &channel, Milliseconds now)
{
    if (!wanted_ || memory_.handle || !channel.can_send())
        return;
    wanted_ = false;

    if (session_->version == 1)
        return report();

    if (const int status = session_->ops->allocate(session_->host, edid_max_size, &memory_)) {
        session_->log("connector %u: no room for an EDID (error %d); using its resolution",
                      connector_, status);
        return report();
    }
    const GetEdid request = {edid_max_size, xen::GrantRef{memory_.directory}};
    static_cast<void>(channel.send(request_of(request), nullptr, now));
}

void ModeQuery::take_reply(const Displif::Response &response)
{
    std::span<const std::uint8_t> edid;

    // From a backend that names no versions, a refusal is just how we learn its version.
    if (session_->version == 0)
        session_->version = response.status == 0 ? 2 : 1;

    if (session_->version != 1 && session_->verdict(response) == Errno::ok &&
        response.edid_sz != 0) {
        const auto checked =
            read_edid({memory_.address, edid_max_size}, response.edid_sz, session_->edid_copy);
        if (checked)
            edid = *checked;
        else
            session_->log("connector %u: ignoring the EDID, because %s", connector_,
                          checked.error());
    }
    release();
    // If the resolution has changed meanwhile, this answer is about the old one.
    if (!wanted_)
        report(edid);
}

void ModeQuery::disconnect()
{
    release();
    wanted_ = true;
}

void ModeQuery::report(std::span<const std::uint8_t> edid)
{
    const transom_display_modes modes = {resolution_.width, resolution_.height, edid.data(),
                                         edid.size()};
    session_->ops->modes(session_->host, connector_, &modes);
}

void ModeQuery::release()
{
    if (memory_.handle)
        session_->ops->release(session_->host, &memory_);
    memory_ = {};
}

} // namespace transom::display
