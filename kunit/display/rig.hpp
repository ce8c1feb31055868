// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "kunit/display/model_backend.hpp"

namespace transom::test {

// A display with three connectors between a fake kernel and a model backend, driven through the
// C interface as the driver drives it. Client buffers are known by number.
struct DisplayRig {
    static constexpr int composed = -1;
    static constexpr int dark = -2;

    FakeKernel kernel;
    ModelBackend backend{kernel};
    transom_display *display = transom_display_init(transom_test_alloc(transom_display_size()),
                                                    &kernel, &FakeKernel::ops, 3);
    std::array<char, 256> clients{};
    std::array<display::Size, 3> modes{};
    xen::Milliseconds now = 1000;
    xen::Outcome outcome{};
    unsigned full_draws = 0;
    unsigned partial_draws = 0;

    void connect(unsigned version = 2, bool backend_allocates = false)
    {
        transom_display_disconnect(display);
        EXPECT_EQ(kernel.held, 0);
        EXPECT(!transom_display_set_be_alloc(display, backend_allocates ? "1" : nullptr));
        transom_display_connect(display, backend.restart(0).data(), version);
        settle();
    }

    void service() { outcome = transom_display_service(display, now); }

    // Runs both sides, and draws what is asked for, until neither has more to say.
    void settle()
    {
        for (int round = 0; EXPECT(round < 100); round++) {
            service();
            const bool drew = draw();
            if (!backend.serve() && !drew)
                return;
        }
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
        transom_display_show(display, connector, &view, now);
        settle();
    }

    void show(int client, unsigned connector = 0)
    {
        if (client != composed)
            return show(view(client, connector), connector);
        transom_display_show(display, connector, nullptr, now);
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

} // namespace transom::test
