// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/base/options.hpp"

namespace transom::backend {

// Which screen of which guest a command means, as the user wrote it.
struct ScreenChoice {
    std::string guest;
    std::string device; // empty for the guest's first
    std::string connector = "0";

    Options options()
    {
        return {text_option("device", "N", "which display (the guest's first)", device),
                text_option("connector", "N|ID", "which connector, by index or unique id (0)",
                            connector)};
    }

    [[nodiscard]] Words question(const std::string &command) const
    {
        return {command, guest, device, connector};
    }
};

} // namespace transom::backend
