// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Holds the camera's packets against Xen's own header, and its numbers against V4L2's.

#include <cstddef>
#include <cstdint>
#include <cstring>

#include <linux/videodev2.h>

#define __XEN_INTERFACE_VERSION__ 0x00040e00 // NOLINT(bugprone-reserved-identifier)
#include <xen/io/cameraif.h>

#include "kunit/camera/rig.hpp"

using namespace transom;
using namespace transom::test;
using namespace transom::test::camera;

#define SAME_AS(ours, our_member, theirs, their_member)                                            \
    static_assert(offsetof(ours, our_member) == offsetof(theirs, their_member) &&                  \
                  sizeof(ours{}.our_member) == sizeof(theirs{}.their_member))
#define SAME(ours, theirs, member) SAME_AS(ours, member, theirs, member)
#define EQUAL(ours, theirs) static_assert(static_cast<long>(ours) == (theirs))

EQUAL(sizeof(Request), sizeof(xencamera_req));
EQUAL(sizeof(Response), sizeof(xencamera_resp));
EQUAL(sizeof(Event), sizeof(xencamera_evt));
SAME(Request, xencamera_req, id);
SAME(Request, xencamera_req, operation);
SAME_AS(Request, body, xencamera_req, req);
SAME(Response, xencamera_resp, id);
SAME(Response, xencamera_resp, operation);
SAME(Response, xencamera_resp, status);
SAME_AS(Response, body, xencamera_resp, resp);
SAME(Event, xencamera_evt, type);
SAME_AS(Event, body, xencamera_evt, evt);

SAME_AS(Picture, fourcc, xencamera_config_req, pixel_format);
SAME(Picture, xencamera_config_req, width);
SAME(Picture, xencamera_config_req, height);
SAME_AS(Fraction, numerator, xencamera_frame_rate_req, frame_rate_numer);
SAME_AS(Fraction, denominator, xencamera_frame_rate_req, frame_rate_denom);
SAME_AS(Config, picture.fourcc, xencamera_config_resp, pixel_format);
SAME_AS(Config, picture.width, xencamera_config_resp, width);
SAME_AS(Config, picture.height, xencamera_config_resp, height);
SAME(Config, xencamera_config_resp, colorspace);
SAME(Config, xencamera_config_resp, xfer_func);
SAME(Config, xencamera_config_resp, ycbcr_enc);
SAME(Config, xencamera_config_resp, quantization);
SAME_AS(Config, displ_asp_ratio.numerator, xencamera_config_resp, displ_asp_ratio_numer);
SAME_AS(Config, displ_asp_ratio.denominator, xencamera_config_resp, displ_asp_ratio_denom);
SAME_AS(Config, rate.numerator, xencamera_config_resp, frame_rate_numer);
SAME_AS(Config, rate.denominator, xencamera_config_resp, frame_rate_denom);
SAME(Layout, xencamera_buf_get_layout_resp, num_planes);
SAME(Layout, xencamera_buf_get_layout_resp, size);
SAME(Layout, xencamera_buf_get_layout_resp, plane_size);
SAME(Layout, xencamera_buf_get_layout_resp, plane_stride);
SAME(BufCreate, xencamera_buf_create_req, index);
SAME(BufCreate, xencamera_buf_create_req, plane_offset);
SAME(BufCreate, xencamera_buf_create_req, gref_directory);
SAME(CtrlValue, xencamera_ctrl_value, type);
SAME(CtrlValue, xencamera_ctrl_value, value);
SAME(CtrlEnum, xencamera_ctrl_enum_resp, type);
SAME(CtrlEnum, xencamera_ctrl_enum_resp, flags);
SAME(CtrlEnum, xencamera_ctrl_enum_resp, min);
SAME(CtrlEnum, xencamera_ctrl_enum_resp, max);
SAME(CtrlEnum, xencamera_ctrl_enum_resp, step);
SAME(CtrlEnum, xencamera_ctrl_enum_resp, def_val);
SAME(FrameAvail, xencamera_frame_avail_evt, index);
SAME(FrameAvail, xencamera_frame_avail_evt, used_sz);
SAME(FrameAvail, xencamera_frame_avail_evt, seq_num);
EQUAL(sizeof(xencamera_index), 1);
EQUAL(sizeof(xencamera_buf_request), 1);
EQUAL(sizeof(xencamera_get_ctrl_req), sizeof(CtrlType));

EQUAL(xen::EventPage<Event>::slots, XENCAMERA_IN_RING_LEN);
EQUAL(xen::EventPageLayout::first_slot, XENCAMERA_IN_RING_OFFS);
EQUAL(xen::EventPageLayout::in_prod, offsetof(xencamera_event_page, in_prod));
EQUAL((xen::Ring<Request, Response>::slots), __CONST_RING_SIZE(xen_cameraif, 4096));
EQUAL(max_planes, XENCAMERA_MAX_PLANE);
EQUAL(Controls::count, XENCAMERA_MAX_CTRL);
EQUAL(EventType::frame_avail, XENCAMERA_EVT_FRAME_AVAIL);
EQUAL(EventType::ctrl_change, XENCAMERA_EVT_CTRL_CHANGE);
EQUAL(read_only, XENCAMERA_CTRL_FLG_RO);
EQUAL(write_only, XENCAMERA_CTRL_FLG_WO);
EQUAL(is_volatile, XENCAMERA_CTRL_FLG_VOLATILE);

#define OPERATION(ours, theirs)                                                                    \
    EQUAL(Operation::ours, XENCAMERA_OP_##theirs);                                                 \
    EXPECT(std::strcmp(Protocol::name(Operation::ours), #theirs) == 0)

TEST(camera_wire, operations_have_xens_numbers_and_names)
{
    OPERATION(config_set, CONFIG_SET);
    OPERATION(config_get, CONFIG_GET);
    OPERATION(config_validate, CONFIG_VALIDATE);
    OPERATION(frame_rate_set, FRAME_RATE_SET);
    OPERATION(buf_get_layout, BUF_GET_LAYOUT);
    OPERATION(buf_request, BUF_REQUEST);
    OPERATION(buf_create, BUF_CREATE);
    OPERATION(buf_destroy, BUF_DESTROY);
    OPERATION(buf_queue, BUF_QUEUE);
    OPERATION(buf_dequeue, BUF_DEQUEUE);
    OPERATION(ctrl_enum, CTRL_ENUM);
    OPERATION(ctrl_set, CTRL_SET);
    OPERATION(ctrl_get, CTRL_GET);
    OPERATION(stream_start, STREAM_START);
    OPERATION(stream_stop, STREAM_STOP);
}

TEST(camera_wire, controls_get_v4l2s_numbers)
{
    auto &rig = make<Rig>();
    rig.connect();
    EXPECT_EQ(rig.camera.controls().at(XENCAMERA_CTRL_BRIGHTNESS)->id, V4L2_CID_BRIGHTNESS);
    EXPECT_EQ(rig.camera.controls().at(XENCAMERA_CTRL_CONTRAST)->id, V4L2_CID_CONTRAST);
    EXPECT_EQ(rig.camera.controls().at(XENCAMERA_CTRL_SATURATION)->id, V4L2_CID_SATURATION);
    EXPECT_EQ(rig.camera.controls().at(XENCAMERA_CTRL_HUE)->id, V4L2_CID_HUE);
}

namespace {

Format with_all_colours(std::uint32_t number)
{
    return describe({yuyv, number, number, number, number, {}, {}}, guess_layout(yuyv), false);
}

} // namespace

#define COLOUR(field, name) EXPECT_EQ(with_all_colours(XENCAMERA_##name).field, V4L2_##name)

TEST(camera_wire, colours_get_v4l2s_numbers)
{
    COLOUR(colorspace, COLORSPACE_SMPTE170M);
    COLOUR(colorspace, COLORSPACE_REC709);
    COLOUR(colorspace, COLORSPACE_SRGB);
    COLOUR(colorspace, COLORSPACE_OPRGB);
    COLOUR(colorspace, COLORSPACE_BT2020);
    COLOUR(colorspace, COLORSPACE_DCI_P3);
    COLOUR(xfer_func, XFER_FUNC_DEFAULT);
    COLOUR(xfer_func, XFER_FUNC_709);
    COLOUR(xfer_func, XFER_FUNC_SRGB);
    COLOUR(xfer_func, XFER_FUNC_OPRGB);
    COLOUR(xfer_func, XFER_FUNC_NONE);
    COLOUR(xfer_func, XFER_FUNC_DCI_P3);
    COLOUR(xfer_func, XFER_FUNC_SMPTE2084);
    COLOUR(ycbcr_enc, YCBCR_ENC_601);
    COLOUR(ycbcr_enc, YCBCR_ENC_709);
    COLOUR(ycbcr_enc, YCBCR_ENC_XV601);
    COLOUR(ycbcr_enc, YCBCR_ENC_XV709);
    COLOUR(ycbcr_enc, YCBCR_ENC_BT2020);
    COLOUR(ycbcr_enc, YCBCR_ENC_BT2020_CONST_LUM);
    COLOUR(quantization, QUANTIZATION_FULL_RANGE);
    COLOUR(quantization, QUANTIZATION_LIM_RANGE);
    for (const std::uint32_t unknown : {0U, 7U, UINT32_MAX}) {
        const Format format = with_all_colours(unknown);
        EXPECT_EQ(format.colorspace, V4L2_COLORSPACE_SRGB);
        EXPECT_EQ(format.xfer_func + format.ycbcr_enc + format.quantization, 0);
    }
}

TEST(camera_wire, scattered_formats_get_v4l2s_contiguous_names)
{
    EXPECT_EQ(contiguous_fourcc(V4L2_PIX_FMT_NV12M), V4L2_PIX_FMT_NV12);
    EXPECT_EQ(contiguous_fourcc(V4L2_PIX_FMT_NV21M), V4L2_PIX_FMT_NV21);
    EXPECT_EQ(contiguous_fourcc(V4L2_PIX_FMT_NV16M), V4L2_PIX_FMT_NV16);
    EXPECT_EQ(contiguous_fourcc(V4L2_PIX_FMT_NV61M), V4L2_PIX_FMT_NV61);
    EXPECT_EQ(contiguous_fourcc(V4L2_PIX_FMT_YUV420M), V4L2_PIX_FMT_YUV420);
    EXPECT_EQ(contiguous_fourcc(V4L2_PIX_FMT_YVU420M), V4L2_PIX_FMT_YVU420);
    EXPECT_EQ(contiguous_fourcc(V4L2_PIX_FMT_YUV422M), V4L2_PIX_FMT_YUV422P);
}
