// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The daemon's side of the camera protocol.

#include "backend/camera/attachment.hpp"
#include "backend/camera/camera.hpp"
#include "backend/camera/source.hpp"
#include "tests/fuzz/backend/frontend.hpp"
#include "tests/fuzz/backend/mock_camera.hpp"

namespace transom::test {
namespace {

struct CameraProtocol {
    using SharedRing = xen_cameraif_sring;

    static constexpr int opening[] = {XENCAMERA_OP_CONFIG_SET, XENCAMERA_OP_BUF_REQUEST,
                                      XENCAMERA_OP_BUF_CREATE, XENCAMERA_OP_BUF_QUEUE,
                                      XENCAMERA_OP_STREAM_START};

    static std::unique_ptr<backend::DeviceKind> kind() { return backend::make_camera_kind(); }

    static Nodes backend_nodes(Input &input)
    {
        return {{backend::source_node, std::string(backend::test_card_name)},
                {"max-buffers", "3"},
                {"controls", "brightness,hue"},
                {"be-alloc", input.pick({"0", "1"})}};
    }

    static Nodes frontend_nodes(Input &)
    {
        Nodes nodes = {{"version", "1"}, {"unique-id", "front"}};

        add_ring_nodes(nodes, "", 1);
        return nodes;
    }

    static std::uint32_t any_operation(Input &input)
    {
        return input.below(XENCAMERA_OP_STREAM_STOP + 1);
    }

    static xencamera_req request(std::uint8_t operation, Input &input)
    {
        const auto small = static_cast<std::uint8_t>(input.one_in(4) ? input.below(4) : 0);
        xencamera_req request = {};
        auto &asked = request.req;

        request.operation = operation;
        asked.index.index = small;
        switch (request.operation) {
        case XENCAMERA_OP_CONFIG_SET:
        case XENCAMERA_OP_CONFIG_VALIDATE:
            asked.config = {1 + input.below(XENCAMERA_MAX_PLANE), 1, 1};
            break;
        case XENCAMERA_OP_FRAME_RATE_SET:
            asked.frame_rate = {input.number(), input.number()};
            break;
        case XENCAMERA_OP_BUF_REQUEST:
            asked.buf_request.num_bufs = 3 - small;
            break;
        case XENCAMERA_OP_BUF_CREATE:
            asked.buf_create = {small, {}, {input.number(), input.number()}, directory_grant};
            break;
        case XENCAMERA_OP_CTRL_SET:
            asked.ctrl_value.value = static_cast<std::int32_t>(input.number());
        }
        return request;
    }

    static void look(backend::Device &device, Input &input)
    {
        send_camera_event(input);
        EXPECT_EQ(device.outputs().size(), 1);
    }
};

} // namespace

void fuzz(Input &input)
{
    const RunHeap heap;

    Frontend<CameraProtocol>(input).converse();
}

} // namespace transom::test
