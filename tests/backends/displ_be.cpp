// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "tests/backends/displ_be.hpp"

#include <algorithm>
#include <drm_fourcc.h>

namespace transom::backend {
namespace {

constexpr auto host_frame_time = 16ms;

// One detailed timing with wide blanking, whose clock keeps only the 16 bits that fit.
Edid overflowing_edid(Size size)
{
    constexpr std::size_t timing = 54;
    Edid edid = make_edid({640, 480}, 60, 0);
    const std::uint32_t horizontal_blank = size.width * 35 / 100;
    const std::uint32_t vertical_blank = size.height * 35 / 1000;
    const std::uint32_t clock =
        60 * (size.width + horizontal_blank) * (size.height + vertical_blank) / 10000;
    const std::uint32_t fields[] = {clock,
                                    clock >> 8,
                                    size.width,
                                    horizontal_blank,
                                    (size.width >> 8) << 4 | horizontal_blank >> 8,
                                    size.height,
                                    vertical_blank,
                                    (size.height >> 8) << 4 | vertical_blank >> 8};
    std::copy(std::begin(fields), std::end(fields), &edid[timing]);
    set_checksum(edid);
    return edid;
}

// Stricter than displ_be, which does not look at reserved bytes.
void refuse_extension(const xendispl_req &request)
{
    if (request.operation > XENDISPL_OP_GET_EDID)
        throw Error(EOPNOTSUPP, "Xen has no operation ", hex(request.operation));
    const auto spare = std::span(request.op.reserved).subspan(sizeof(request.op.pg_flip));
    if (request.operation == XENDISPL_OP_PG_FLIP && std::ranges::any_of(spare, std::identity{}))
        throw Error(EINVAL, "a reserved byte is not zero");
}

} // namespace

Words displ_be_habits()
{
    return with_libxenbe_habits({"copy-on-flip", "ignore-position", "host-modes", "xrgb-only",
                                 "one-flip", "event-first", "detach-blanks", "edid-overflow",
                                 "no-extension"});
}

// It leaves alone any feature nodes that another backend wrote.
void DisplBe::publish()
{
    if (habit("no-extension") && !habit("no-versions"))
        backend().write(XENDISPL_FIELD_BE_VERSIONS, "1,2");
    else
        WithLibxenbeHabits::publish();
}

void DisplBe::disconnect()
{
    flips_in_flight_.clear();
    visible_.clear();
    Display::disconnect();
}

void DisplBe::serve(Connector &connector, const xendispl_req &request)
{
    const xendispl_resp response = response_to(connector, request);
    if (request.operation != XENDISPL_OP_PG_FLIP || response.status != 0)
        return connector.requests.respond(response);

    const auto complete = [this, &connector, event = flip_event(request.op.pg_flip.fb_cookie)] {
        send_event(connector.events, event);
    };
    // With both habits, the window is hidden for every other flip.
    if (habit("event-first") && (!habit("one-flip") || flips_++ % 2)) {
        complete();
        return connector.requests.respond(response);
    }
    connector.requests.respond(response);
    if (!habit("one-flip"))
        return complete();
    flips_in_flight_.erase(connector.index);
    flips_in_flight_.try_emplace(connector.index, loop(), complete)
        .first->second.start(host_frame_time);
}

void DisplBe::execute(Connector &connector, const xendispl_req &request, xendispl_resp &response)
{
    xendispl_req adapted = request;
    adapt(connector, adapted);
    Display::execute(connector, adapted, response);
    note_success(connector, adapted);
}

void DisplBe::adapt(const Connector &connector, xendispl_req &request)
{
    if (habit("no-extension"))
        refuse_extension(request);

    switch (request.operation) {
    case XENDISPL_OP_DBUF_CREATE: {
        const auto &create = request.op.dbuf_create;
        return check_buffer(create.gref_directory, create.buffer_sz,
                            create.flags & XENDISPL_DBUF_FLG_REQ_ALLOC);
    }
    case XENDISPL_OP_FB_ATTACH:
        if (habit("xrgb-only") && request.op.fb_attach.pixel_format != DRM_FORMAT_XRGB8888)
            throw Error(EINVAL, "the host's display has only XRGB8888");
        return;
    case XENDISPL_OP_SET_CONFIG: {
        auto &config = request.op.set_config;
        if (habit("ignore-position"))
            config.x = config.y = 0;
        if (const Size mode{config.width, config.height};
            habit("host-modes") && config.fb_cookie && mode != connector.screen.resolution())
            throw Error(EINVAL, "the host has no mode ", mode.name());
        return;
    }
    case XENDISPL_OP_PG_FLIP:
        if (const auto flip = flips_in_flight_.find(connector.index);
            flip != flips_in_flight_.end() && flip->second.running())
            throw Error(EINVAL, "a flip is in flight already");
        return;
    default:
        return;
    }
}

void DisplBe::note_success(const Connector &connector, const xendispl_req &request)
{
    if (request.operation == XENDISPL_OP_SET_CONFIG || request.operation == XENDISPL_OP_PG_FLIP) {
        visible_[connector.index] = request.operation == XENDISPL_OP_PG_FLIP
                                        ? request.op.pg_flip.fb_cookie
                                        : request.op.set_config.fb_cookie;
        if (habit("copy-on-flip") && connector.screen.on())
            connector.screen.picture();
    }
    if (request.operation == XENDISPL_OP_FB_DETACH && habit("detach-blanks"))
        for (const auto &[index, cookie] : visible_)
            if (cookie == request.op.fb_detach.fb_cookie) {
                count("detached while visible");
                screen(index).turn_off();
            }
}

Edid DisplBe::edid(const Connector &connector)
{
    return habit("edid-overflow") ? overflowing_edid(connector.screen.resolution())
                                  : Display::edid(connector);
}

} // namespace transom::backend
