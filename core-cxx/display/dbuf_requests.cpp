// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// XENDISPL_OP_DBUF_CREATE, FB_ATTACH, FB_DETACH and DBUF_DESTROY, which take a dbuf from one stage
// to the next.

#include "core-cxx/display/dbuf_cache.hpp"

namespace transom::display {

using Source = Dbuf::Source;
using Stage = Dbuf::Stage;

namespace {

DbufCreate dbuf_create_for(const Dbuf &dbuf)
{
    const Layout &layout = dbuf.layout;
    return {
        .dbuf_cookie = dbuf.dbuf_cookie,
        .width = layout.buffer_width,
        .height = layout.size.height,
        .bpp = layout.bits_per_pixel(),
        .buffer_sz = layout.bytes(),
        .flags = dbuf.source == Source::backend_canvas ? DbufCreate::flag_req_alloc : 0,
        .gref_directory = xen::GrantRef{dbuf.memory.gref_directory},
        .data_ofs = layout.data_offset,
    };
}

FbAttach fb_attach_for(const Dbuf &dbuf)
{
    return {
        .dbuf_cookie = dbuf.dbuf_cookie,
        .fb_cookie = dbuf.fb_cookie(),
        .width = dbuf.layout.size.width,
        .height = dbuf.layout.size.height,
        .pixel_format = dbuf.layout.format.code,
    };
}

} // namespace

void DbufCache::send_requests(Channel &channel, Milliseconds now)
{
    for (Dbuf &dbuf : slots_) {
        if (!dbuf.shared() || dbuf.in_flight || !channel.can_send())
            continue;
        if (const auto request = next_request(dbuf))
            dbuf.in_flight = channel.send(*request, &dbuf, now);
    }
}

std::optional<Displif::Request> DbufCache::next_request(Dbuf &dbuf)
{
    if (!dbuf.retiring) {
        if (dbuf.stage == Stage::granted)
            return request_of(dbuf_create_for(dbuf));
        if (dbuf.stage == Stage::created)
            return request_of(fb_attach_for(dbuf));
        return {};
    }

    if (dbuf.refs != 0)
        return {};
    if (dbuf.stage == Stage::attached)
        return request_of(FbDetach{dbuf.fb_cookie()});
    if (dbuf.stage == Stage::granted) {
        release(dbuf);
        return {};
    }
    if (dbuf.source == Source::backend_canvas)
        session_.ops->unmap(session_.host, &dbuf.memory);
    return request_of(DbufDestroy{dbuf.dbuf_cookie});
}

// A refusal to detach or destroy changes nothing: cookies are never used twice, and pages that the
// backend keeps mapped are not reused.
void DbufCache::take_reply(Dbuf &dbuf, const Displif::Response &response)
{
    const Errno error = session_.check_status(response);
    dbuf.in_flight = false;

    if (response.operation == Operation::dbuf_destroy)
        release(dbuf);
    else if (response.operation == Operation::fb_detach)
        dbuf.stage = Stage::created;
    else if (error != Errno::ok)
        refused(dbuf, error);
    else if (response.operation == Operation::fb_attach)
        dbuf.stage = Stage::attached;
    else
        created(dbuf);
}

void DbufCache::created(Dbuf &dbuf)
{
    dbuf.stage = Stage::created;
    if (dbuf.source != Source::backend_canvas)
        return;

    if (const int status = session_.ops->map(session_.host, &dbuf.memory)) {
        session_.log("cannot map the memory that the backend allocated (error %d); using our own",
                     status);
        refused(dbuf, Errno::eio);
    }
}

} // namespace transom::display
