// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The daemon's side of the display protocol.

#include <drm_fourcc.h>

#include "backend/display/display.hpp"
#include "tests/fuzz/backend/frontend.hpp"

namespace transom::test {
namespace {

xendispl_page_flip_damage_req flip_with_damage(std::uint64_t cookie, Input &input)
{
    const auto field = [&] { return static_cast<std::uint16_t>(input.number()); };
    xendispl_page_flip_damage_req flip = {cookie, input.below(7), 0, {}};

    for (std::size_t i = 0; i < flip.num_rects && i < std::size(flip.rects); i++)
        flip.rects[i] = {field(), field(), field(), field()};
    return flip;
}

// As a viewer does, and then a screenshot.
void check_screen(backend::Screen &screen)
{
    const backend::Cursor &cursor = screen.cursor();
    const auto &[size, hot_spot, pixels] = cursor.image;

    EXPECT(screen.on() || !cursor.visible);
    if (!screen.on())
        return;
    EXPECT_EQ(4 * pixels.size(), size.picture_bytes());
    EXPECT(!cursor.visible || (size.within(XENDISPL_MAX_CURSOR_SIZE) &&
                               0U + hot_spot.x < size.width && 0U + hot_spot.y < size.height));

    backend::ScreenWatch watch(screen, [] {});
    for (const backend::Rect &rect : watch.take_changes().damage.rects())
        EXPECT(rect.x >= 0 && rect.y >= 0 && rect.x + rect.width <= screen.mode().width &&
               rect.y + rect.height <= screen.mode().height);
    EXPECT(screen.picture().bytes().size() >= screen.mode().picture_bytes());
    cursor.draw(backend::wrap_picture(screen.mode(), screen.picture().bytes().data()));
}

class DisplayProtocol {
public:
    using SharedRing = xen_displif_sring;

    static constexpr int opening[] = {XENDISPL_OP_SET_FEATURES, XENDISPL_OP_DBUF_CREATE,
                                      XENDISPL_OP_FB_ATTACH, XENDISPL_OP_SET_CONFIG,
                                      XENDISPL_OP_PG_FLIP};

    std::unique_ptr<backend::DeviceKind> kind()
    {
        return std::make_unique<backend::DisplayKind>(backend::ScreenServices{});
    }

    static Nodes backend_nodes(Input &) { return {}; }

    static Nodes frontend_nodes(Input &input)
    {
        Nodes nodes = {{"version", input.pick({"2", "1"})},
                       {"be-alloc", input.pick({"0", "1"})},
                       {"0/resolution", input.pick({"800x600", "1x1", "8192x8192", "1366x768"})},
                       {"0/unique-id", "main"},
                       {"1/resolution", "640x480"}};

        add_ring_nodes(nodes, "0/", 1);
        add_ring_nodes(nodes, "1/", 3);
        return nodes;
    }

    static std::uint32_t any_operation(Input &input)
    {
        return input.one_in(3) ? XENDISPL_OP_SET_FEATURES + input.below(3)
                               : XENDISPL_OP_DBUF_CREATE + input.below(7);
    }

    static xendispl_req request(std::uint8_t operation, Input &input)
    {
        const auto side = [&] { return input.one_in(4) ? 1 + input.below(64) : 40; };
        const auto any_cookie = [&] { return input.one_in(4) ? input.below(4) : 1; };
        const std::uint32_t width = side(), height = side();
        const std::uint64_t cookie = any_cookie();
        const auto coordinate = [&] { return static_cast<std::int32_t>(input.number() - 8); };
        xendispl_req request = {};
        auto &op = request.op;
        const auto put = [&](const auto &body) { std::memcpy(&op, &body, sizeof(body)); };

        request.operation = operation;
        op.pg_flip.fb_cookie = cookie;
        switch (request.operation) {
        case XENDISPL_OP_DBUF_CREATE: {
            const std::uint32_t offset = input.below(8), flags = input.one_in(4);
            op.dbuf_create = {cookie, width,           height, 32, 4 * width * height + offset,
                              flags,  directory_grant, offset};
            break;
        }
        case XENDISPL_OP_FB_ATTACH:
            op.fb_attach = {cookie, any_cookie(), width, height,
                            input.pick({DRM_FORMAT_ARGB8888, DRM_FORMAT_XRGB8888, DRM_FORMAT_RGB565,
                                        DRM_FORMAT_RGB888, DRM_FORMAT_XRGB2101010})};
            break;
        case XENDISPL_OP_SET_CONFIG:
            op.set_config = {cookie, input.below(4), input.below(4), width, height, 32};
            break;
        case XENDISPL_OP_PG_FLIP:
            put(flip_with_damage(cookie, input));
            break;
        case XENDISPL_OP_SET_FEATURES:
            put(xendispl_set_features_req{~input.below(4)});
            break;
        case XENDISPL_OP_SET_CURSOR:
            put(xendispl_set_cursor_req{cookie, coordinate(), coordinate(), input.below(42),
                                        input.below(42)});
            break;
        case XENDISPL_OP_MOVE_CURSOR:
            put(xendispl_move_cursor_req{coordinate(), coordinate()});
            break;
        case XENDISPL_OP_GET_EDID:
            op.get_edid = {XENDISPL_EDID_MAX_SIZE, directory_grant};
        }
        return request;
    }

    static void look(backend::Device &device, Input &)
    {
        auto &display = static_cast<backend::Display &>(device);

        EXPECT_EQ(display.outputs().size(), display.screen_count());
        for (std::size_t i = 0; i < display.screen_count(); i++)
            check_screen(display.screen(i));
    }
};

} // namespace

void fuzz(Input &input)
{
    // It is made on first use and never freed.
    backend::display_operations();
    const RunHeap heap;

    Frontend<DisplayProtocol>(input).converse();
}

} // namespace transom::test
