// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/commands/screen_choice.hpp"

namespace transom::backend {

// The command line of `transom view`, which it passes on to the program that does the work.
struct ViewSettings {
    ScreenChoice screen;
    std::string monitor; // empty for a window
    bool wait = false;
    bool no_input = false;

    Options options()
    {
        Options all = screen.options();
        all.push_back(text_option("monitor", "NAME|auto",
                                  "fill this monitor, such as HDMI-A-1, with no display server",
                                  monitor));
        all.push_back(flag_option("wait", "wait for the daemon, the guest and the monitor", wait));
        all.push_back(
            flag_option("no-input", "send the guest no keys, clicks or touches", no_input));
        return all;
    }
};

} // namespace transom::backend
