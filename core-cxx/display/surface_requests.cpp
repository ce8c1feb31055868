// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The four requests that take a surface from one stage to the next.

#include "core-cxx/display/surfaces.hpp"

namespace transom::display {

using Source = Surface::Source;
using Stage = Surface::Stage;

namespace {

DbufCreate creation_of(const Surface &surface)
{
    const Layout &layout = surface.layout;
    return {
        .dbuf_cookie = surface.dbuf_cookie(),
        .width = layout.buffer_width,
        .height = layout.size.height,
        .bpp = layout.bits_per_pixel(),
        .buffer_sz = layout.bytes(),
        .flags = surface.source == Source::backend_canvas ? DbufCreate::backend_allocates : 0,
        .gref_directory = xen::GrantRef{surface.memory.directory},
        .data_ofs = layout.data_offset,
    };
}

FbAttach attachment_of(const Surface &surface)
{
    return {
        .dbuf_cookie = surface.dbuf_cookie(),
        .fb_cookie = surface.fb_cookie(),
        .width = surface.layout.size.width,
        .height = surface.layout.size.height,
        .pixel_format = surface.layout.format.code,
    };
}

} // namespace

void Surfaces::send_requests(Channel &channel, Milliseconds now)
{
    for (Surface &surface : slots_) {
        if (!surface.shared() || surface.in_flight || !channel.can_send())
            continue;
        if (const auto request = next_request(surface))
            surface.in_flight = channel.send(*request, &surface, now);
    }
}

std::optional<Displif::Request> Surfaces::next_request(Surface &surface)
{
    if (!surface.retiring) {
        if (surface.stage == Stage::granted)
            return request_of(creation_of(surface));
        if (surface.stage == Stage::created)
            return request_of(attachment_of(surface));
        return {};
    }

    if (surface.users != 0)
        return {};
    if (surface.stage == Stage::attached)
        return request_of(FbDetach{surface.fb_cookie()});
    if (surface.stage == Stage::granted) {
        release(surface);
        return {};
    }
    if (surface.source == Source::backend_canvas)
        session_.ops->unmap(session_.host, &surface.memory);
    return request_of(DbufDestroy{surface.dbuf_cookie()});
}

// A refusal to detach or destroy changes nothing: cookies are never used twice, and pages that the
// backend keeps mapped are not reused.
void Surfaces::take_reply(Surface &surface, const Displif::Response &response)
{
    const Errno error = session_.verdict(response);
    surface.in_flight = false;

    if (response.operation == Operation::dbuf_destroy)
        release(surface);
    else if (response.operation == Operation::fb_detach)
        surface.stage = Stage::created;
    else if (error != Errno::ok)
        refused(surface, error);
    else if (response.operation == Operation::fb_attach)
        surface.stage = Stage::attached;
    else
        created(surface);
}

void Surfaces::created(Surface &surface)
{
    surface.stage = Stage::created;
    if (surface.source != Source::backend_canvas)
        return;

    if (const int status = session_.ops->map(session_.host, &surface.memory)) {
        session_.log("cannot map the memory that the backend allocated (error %d); using our own",
                     status);
        refused(surface, Errno::eio);
    }
}

} // namespace transom::display
