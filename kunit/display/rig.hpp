// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "kunit/display/model_backend.hpp"

namespace transom::test {

// A display with three connectors between a fake kernel and a model backend, driven through the
// C interface as the driver drives it. Client buffers are known by number.
struct DisplayRig {
    static constexpr int composed = -1;
    static constexpr int dark = -2;
    static constexpr std::uint32_t all_features =
        TRANSOM_DISPLAY_FEATURE_DAMAGE | TRANSOM_DISPLAY_FEATURE_CURSOR;

    // The cursor plane, and whether the display has taken it. Only its last pixel is set.
    struct CursorPlane {
        transom_display_cursor cursor{};
        std::uint32_t last_pixel = 0;
        bool taken = false;
    };

    FakeKernel kernel;
    ModelBackend backend{kernel};
    transom_display *display = transom_display_init(transom_test_alloc(transom_display_size()),
                                                    &kernel, &FakeKernel::ops, 3);
    std::array<char, 256> clients{};
    std::array<display::Size, 3> modes{};
    std::array<CursorPlane, 3> cursors{};
    std::span<std::uint32_t> cursor_pixels;
    // What the backend's nodes offer.
    std::uint32_t offered = 0;
    xen::Milliseconds now = 1000;
    xen::Outcome outcome{};
    unsigned full_draws = 0;
    unsigned partial_draws = 0;

    void connect(unsigned version = 2, bool backend_allocates = false)
    {
        transom_display_disconnect(display);
        EXPECT_EQ(kernel.held, 0);
        EXPECT(!transom_display_set_be_alloc(display, backend_allocates ? "1" : nullptr));
        transom_display_connect(display, backend.restart(0).data(), version, offered);
        settle();
    }

    void service() { outcome = transom_display_service(display, now); }

    // Runs both sides, and draws what is asked for, until neither has more to say.
    void settle()
    {
        for (int round = 0; EXPECT(round < 100); round++) {
            service();
            const bool repeated = repeat_cursors();
            const bool drew = draw();
            if (!backend.serve() && !drew && !repeated)
                return;
        }
    }

    // A last pixel of 0 keeps the image.
    bool set_cursor(const transom_display_cursor &cursor, std::uint32_t last_pixel,
                    unsigned connector = 0)
    {
        CursorPlane &plane = cursors[connector];
        const std::size_t stride = cursor.width + 3;
        if (cursor_pixels.size() < stride * cursor.height)
            cursor_pixels = make_array<std::uint32_t>(stride * cursor.height);
        if (last_pixel != 0)
            plane.last_pixel = last_pixel;
        cursor_pixels[stride * (cursor.height - 1) + cursor.width - 1] = plane.last_pixel;

        plane.cursor = cursor;
        plane.cursor.pixels = cursor_pixels.data();
        plane.cursor.pitch = static_cast<std::uint32_t>(4 * stride);
        plane.cursor.image_changed = last_pixel != 0 || !plane.taken;
        plane.taken = transom_display_set_cursor(display, connector, &plane.cursor);
        return plane.taken;
    }

    bool move_cursor(std::int32_t x, std::int32_t y, unsigned connector = 0)
    {
        transom_display_cursor moved = cursors[connector].cursor;
        moved.x = x;
        moved.y = y;
        return set_cursor(moved, 0, connector);
    }

    void hide_cursor(unsigned connector = 0)
    {
        cursors[connector] = {};
        EXPECT(!transom_display_set_cursor(display, connector, nullptr));
    }

    // The cursor's half of a repaint.
    bool repeat_cursors()
    {
        bool any = false;
        for (unsigned connector = 0; connector < cursors.size(); connector++) {
            const CursorPlane plane = cursors[connector];
            if (!plane.cursor.pixels || !transom_display_needs_repaint(display, connector))
                continue;
            set_cursor(plane.cursor, plane.last_pixel, connector);
            any = true;
        }
        return any;
    }

    // The backend shows the cursor as it was last set if it was taken, and else shows none.
    bool cursor_is_right(unsigned connector = 0) const
    {
        const auto &[wanted, last_pixel, taken] = cursors[connector];
        const ModelBackend::Cursor &shown = backend.connectors[connector].cursor;
        if (!taken)
            return !shown.visible();
        return shown.visible() && shown.request.x == wanted.x && shown.request.y == wanted.y &&
               shown.size == display::Size{wanted.width, wanted.height} &&
               shown.last_pixel == last_pixel;
    }

    bool draw()
    {
        bool any = false;
        for (unsigned connector = 0; connector < modes.size(); connector++) {
            if (step(connector) != TRANSOM_DISPLAY_DRAW)
                continue;
            const auto canvas = transom_display_begin_draw(display, connector);
            EXPECT(canvas.pixels && canvas.pitch == 4 * modes[connector].width);
            (canvas.holds_last_frame ? partial_draws : full_draws)++;
            transom_display_end_draw(display, connector, true);
            any = true;
        }
        return any;
    }

    void sleep()
    {
        EXPECT(outcome.deadline != xen::never);
        now = outcome.deadline;
        settle();
    }

    void set_mode(display::Size mode = {1920, 1080}, unsigned connector = 0)
    {
        modes[connector] = mode;
        if (mode.empty())
            cursors[connector] = {};
        transom_display_set_mode(display, connector, mode.width, mode.height);
    }

    transom_display_view view(int client, unsigned connector = 0)
    {
        return {.buffer = &clients[client],
                .buffer_size = 1U << 30,
                .format = fourcc("XR24"),
                .offset = 0,
                .pitch = 4 * modes[connector].width,
                .x = 0,
                .y = 0};
    }

    void show(const transom_display_view &view, unsigned connector = 0)
    {
        transom_display_show(display, connector, &view, nullptr, 0, now);
        settle();
    }

    void show(int client, unsigned connector = 0)
    {
        if (client != composed)
            return show(view(client, connector), connector);
        transom_display_show(display, connector, nullptr, nullptr, 0, now);
        settle();
    }

    void show_damaged(int client, std::span<const transom_rect> damage)
    {
        const transom_display_view frame = view(client == composed ? 0 : client);
        transom_display_show(display, 0, client == composed ? nullptr : &frame, damage.data(),
                             static_cast<unsigned>(damage.size()), now);
        settle();
    }

    void free(int client)
    {
        transom_display_forget(display, &clients[client]);
        settle();
    }

    // A client's number, composed or dark.
    int shown(unsigned connector = 0) const
    {
        const auto *const buffer = backend.connectors[connector].shown;
        if (!buffer)
            return dark;
        const auto *const client = static_cast<const char *>(backend.grant_of(*buffer).buffer);
        return client ? static_cast<int>(client - clients.data()) : composed;
    }

    transom_display_step step(unsigned connector = 0) const
    {
        return transom_display_next_step(display, connector);
    }

    transom_display_counters counters() const { return transom_display_count(display); }
};

// Connected, with a 1080p mode on the first connector.
inline DisplayRig &lit_display(unsigned version = 2, bool backend_allocates = false)
{
    auto &rig = make<DisplayRig>();
    rig.connect(version, backend_allocates);
    rig.set_mode();
    return rig;
}

// The same, showing the first client on a backend that has these features of the extension.
inline DisplayRig &extended_display(std::uint32_t features = DisplayRig::all_features)
{
    auto &rig = make<DisplayRig>();
    rig.offered = rig.backend.features = features;
    rig.connect();
    rig.set_mode();
    rig.show(0);
    return rig;
}

} // namespace transom::test
