// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Holds our rings and packets against Xen's own headers and ring macros, and the extension's
// against the daemon's.

#include <cstddef>
#include <cstdint>
#include <string_view>

#define __XEN_INTERFACE_VERSION__ 0x00040e00 // NOLINT(bugprone-reserved-identifier)
#define xen_mb() __sync_synchronize()
#define xen_rmb() __sync_synchronize()
#define xen_wmb() __sync_synchronize()
#include <xen/io/displif.h>
#include <xen/io/xenbus.h>

#include "backend/display/displif_extension.hpp"
#include "core-cxx/display/display.h"
#include "core-cxx/display/displif.hpp"
#include "core-cxx/xen/page_directory.hpp"
#include "core-cxx/xen/xenbus.hpp"
#include "kunit/xen/fake_backend.hpp"

using namespace transom;
using namespace transom::display;
using xen::BusState;

#define SAME_AS(ours, our_member, theirs, their_member)                                            \
    static_assert(offsetof(ours, our_member) == offsetof(theirs, their_member) &&                  \
                  sizeof(ours::our_member) == sizeof(theirs{}.their_member))
#define SAME(ours, theirs, member) SAME_AS(ours, member, theirs, member)
#define EQUAL(ours, theirs) static_assert(static_cast<long>(ours) == (theirs))

EQUAL(sizeof(Displif::Request), sizeof(xendispl_req));
EQUAL(sizeof(Displif::Response), sizeof(xendispl_resp));
EQUAL(sizeof(Displif::Event), sizeof(xendispl_evt));
SAME(Displif::Request, xendispl_req, id);
SAME(Displif::Request, xendispl_req, operation);
SAME_AS(Displif::Request, body, xendispl_req, op);
SAME(Displif::Response, xendispl_resp, id);
SAME(Displif::Response, xendispl_resp, operation);
SAME(Displif::Response, xendispl_resp, status);
SAME_AS(Displif::Response, edid_sz, xendispl_resp, op.get_edid.edid_sz);
SAME(Displif::Event, xendispl_evt, id);
SAME(Displif::Event, xendispl_evt, type);
SAME_AS(Displif::Event, fb_cookie, xendispl_evt, op.pg_flip.fb_cookie);

SAME(DbufCreate, xendispl_dbuf_create_req, dbuf_cookie);
SAME(DbufCreate, xendispl_dbuf_create_req, width);
SAME(DbufCreate, xendispl_dbuf_create_req, height);
SAME(DbufCreate, xendispl_dbuf_create_req, bpp);
SAME(DbufCreate, xendispl_dbuf_create_req, buffer_sz);
SAME(DbufCreate, xendispl_dbuf_create_req, flags);
SAME(DbufCreate, xendispl_dbuf_create_req, gref_directory);
SAME(DbufCreate, xendispl_dbuf_create_req, data_ofs);
SAME(DbufDestroy, xendispl_dbuf_destroy_req, dbuf_cookie);
SAME(FbAttach, xendispl_fb_attach_req, dbuf_cookie);
SAME(FbAttach, xendispl_fb_attach_req, fb_cookie);
SAME(FbAttach, xendispl_fb_attach_req, width);
SAME(FbAttach, xendispl_fb_attach_req, height);
SAME(FbAttach, xendispl_fb_attach_req, pixel_format);
SAME(FbDetach, xendispl_fb_detach_req, fb_cookie);
SAME(SetConfig, xendispl_set_config_req, fb_cookie);
SAME(SetConfig, xendispl_set_config_req, x);
SAME(SetConfig, xendispl_set_config_req, y);
SAME(SetConfig, xendispl_set_config_req, width);
SAME(SetConfig, xendispl_set_config_req, height);
SAME(SetConfig, xendispl_set_config_req, bpp);
SAME(PgFlip, xendispl_page_flip_req, fb_cookie);
SAME(GetEdid, xendispl_get_edid_req, buffer_sz);
SAME(GetEdid, xendispl_get_edid_req, gref_directory);

EQUAL(DbufCreate::operation, XENDISPL_OP_DBUF_CREATE);
EQUAL(DbufDestroy::operation, XENDISPL_OP_DBUF_DESTROY);
EQUAL(FbAttach::operation, XENDISPL_OP_FB_ATTACH);
EQUAL(FbDetach::operation, XENDISPL_OP_FB_DETACH);
EQUAL(SetConfig::operation, XENDISPL_OP_SET_CONFIG);
EQUAL(PgFlip::operation, XENDISPL_OP_PG_FLIP);
EQUAL(GetEdid::operation, XENDISPL_OP_GET_EDID);
EQUAL(EventType::pg_flip, XENDISPL_EVT_PG_FLIP);
EQUAL(DbufCreate::flag_req_alloc, XENDISPL_DBUF_FLG_REQ_ALLOC);
EQUAL(edid_max_size, XENDISPL_EDID_MAX_SIZE);

SAME_AS(Displif::Response, edid_sz, xendispl_resp, op.get_edid);
EQUAL(sizeof(xendispl_set_features_resp), sizeof(xendispl_get_edid_resp));
SAME(SetFeatures, xendispl_set_features_req, features);
SAME(PgFlip, xendispl_page_flip_damage_req, num_rects);
SAME(PgFlip, xendispl_page_flip_damage_req, rects);
SAME(DamageRect, xendispl_rect, x);
SAME(DamageRect, xendispl_rect, y);
SAME(DamageRect, xendispl_rect, width);
SAME(DamageRect, xendispl_rect, height);
SAME(SetCursor, xendispl_set_cursor_req, fb_cookie);
SAME(SetCursor, xendispl_set_cursor_req, x);
SAME(SetCursor, xendispl_set_cursor_req, y);
SAME(SetCursor, xendispl_set_cursor_req, hot_x);
SAME(SetCursor, xendispl_set_cursor_req, hot_y);
SAME(MoveCursor, xendispl_move_cursor_req, x);
SAME(MoveCursor, xendispl_move_cursor_req, y);
EQUAL(SetFeatures::operation, XENDISPL_OP_SET_FEATURES);
EQUAL(SetCursor::operation, XENDISPL_OP_SET_CURSOR);
EQUAL(MoveCursor::operation, XENDISPL_OP_MOVE_CURSOR);
EQUAL(SetCursor::max_size, XENDISPL_MAX_CURSOR_SIZE);
EQUAL(TRANSOM_DISPLAY_FEATURE_DAMAGE, XENDISPL_FEATURE_DAMAGE);
EQUAL(TRANSOM_DISPLAY_FEATURE_CURSOR, XENDISPL_FEATURE_CURSOR);
static_assert(std::string_view(TRANSOM_DISPLAY_FIELD_DAMAGE) == XENDISPL_FIELD_FEATURE_DAMAGE);
static_assert(std::string_view(TRANSOM_DISPLAY_FIELD_CURSOR) == XENDISPL_FIELD_FEATURE_CURSOR);

EQUAL(xen::RingLayout::req_prod, offsetof(xen_displif_sring, req_prod));
EQUAL(xen::RingLayout::req_event, offsetof(xen_displif_sring, req_event));
EQUAL(xen::RingLayout::rsp_prod, offsetof(xen_displif_sring, rsp_prod));
EQUAL(xen::RingLayout::rsp_event, offsetof(xen_displif_sring, rsp_event));
EQUAL(xen::RingLayout::first_slot, offsetof(xen_displif_sring, ring));
EQUAL(xen::EventPageLayout::in_cons, offsetof(xendispl_event_page, in_cons));
EQUAL(xen::EventPageLayout::in_prod, offsetof(xendispl_event_page, in_prod));
EQUAL(xen::EventPageLayout::first_slot, XENDISPL_IN_RING_OFFS);
EQUAL(xen::EventPage<Displif::Event>::slots, XENDISPL_IN_RING_LEN);
EQUAL(xen::PageDirectory::refs_per_page,
      (4096 - offsetof(xendispl_page_directory, gref)) / sizeof(grant_ref_t));

EQUAL(BusState::unknown, XenbusStateUnknown);
EQUAL(BusState::initialising, XenbusStateInitialising);
EQUAL(BusState::init_wait, XenbusStateInitWait);
EQUAL(BusState::initialised, XenbusStateInitialised);
EQUAL(BusState::connected, XenbusStateConnected);
EQUAL(BusState::closing, XenbusStateClosing);
EQUAL(BusState::closed, XenbusStateClosed);
EQUAL(BusState::reconfiguring, XenbusStateReconfiguring);
EQUAL(BusState::reconfigured, XenbusStateReconfigured);

TEST(display_wire, xens_ring_macros_understand_our_channel)
{
    auto *const page = static_cast<xen_displif_sring *>(transom_test_alloc(4096));
    xen::prepare_ring({page, 4096});
    xen_displif_back_ring_t back;
    BACK_RING_INIT(&back, page, 4096);
    test::FakeHost host;
    xen::Channel<Displif> channel;
    channel.open(host, 0, {page, transom_test_alloc(4096)});

    std::uint32_t sent = 0;
    std::uint32_t answered = 0;
    for (unsigned batch = 1; batch <= 5; batch++) {
        while (channel.send(request_of(PgFlip{Cookie{sent}}), sent, 0))
            sent++;
        channel.flush();
        EXPECT(sent == batch * RING_SIZE(&back) && host.notifications == batch);

        for (int more = 1; more != 0;) {
            const xendispl_req request = *RING_GET_REQUEST(&back, back.req_cons);
            EXPECT_EQ(request.op.pg_flip.fb_cookie, back.req_cons++);
            *RING_GET_RESPONSE(&back,
                               back.rsp_prod_pvt) = {request.id, request.operation, 0, 0, {}};
            back.rsp_prod_pvt++;
            RING_FINAL_CHECK_FOR_REQUESTS(&back, more);
        }
        int notify = 0;
        RING_PUSH_RESPONSES_AND_CHECK_NOTIFY(&back, notify);
        EXPECT(notify);
        while (const auto reply = channel.next_reply())
            EXPECT_EQ(reply->tag, answered++);
    }
    EXPECT_EQ(answered, sent);
}
