// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/compose/compose.h"
#include "kunit/harness/test.hpp"
#include "kunit/vbox/host_model.hpp"

namespace transom::test {

inline constexpr std::uint32_t mebibyte = 1U << 20;

// Plays the driver's C, through the same interface, against the model.
struct VBoxGuest {
    explicit VBoxGuest(std::uint32_t monitors = 1, std::uint32_t vram_size = 4 * mebibyte)
        : host(make_array<std::uint8_t>(vram_size), monitors),
          core(static_cast<transom_vbox *>(transom_test_alloc(transom_vbox_sizeof())))
    {
    }

    int open(transom_vbox_cursor_policy policy = TRANSOM_VBOX_CURSOR_AUTO)
    {
        const transom_vbox_setup setup{&VBoxHost::ops, &host, host.vram.data(), host.vram.size(),
                                       policy};
        return transom_vbox_open(core, &setup);
    }

    bool start(transom_vbox_cursor_policy policy = TRANSOM_VBOX_CURSOR_AUTO)
    {
        if (open(policy) != 0)
            return false;
        transom_vbox_connect(core);
        return true;
    }

    void present(std::uint32_t screen, transom_rect damage, std::uint32_t source_x = 0,
                 std::uint32_t source_y = 0) const
    {
        const transom_vbox_frame frame{&damage, 1, source_x, source_y};
        transom_vbox_present(core, screen, &frame);
    }

    transom_vbox_canvas show(std::uint32_t screen, std::int32_t width, std::int32_t height) const
    {
        const transom_vbox_canvas canvas = transom_vbox_enable(core, screen, width, height);
        present(screen, {0, 0, width, height});
        return canvas;
    }

    // Returns whether a hotplug event is due.
    bool take_interrupt() const
    {
        return transom_vbox_interrupt(core) && transom_vbox_refresh(core);
    }

    const transom_vbox_monitor &monitor(std::uint32_t screen)
    {
        transom_vbox_get_monitor(core, screen, &last_monitor);
        return last_monitor;
    }

    bool prefers(std::uint32_t screen, std::uint32_t width, std::uint32_t height)
    {
        return monitor(screen).width == width && monitor(screen).height == height;
    }

    transom_vbox_status status() const
    {
        transom_vbox_status status{};
        transom_vbox_get_status(core, &status);
        return status;
    }

    VBoxHost host;
    transom_vbox *core;
    transom_vbox_monitor last_monitor{};
};

} // namespace transom::test
