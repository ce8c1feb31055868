// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/vbox/hgsmi.hpp"

namespace transom::vbox {

// What the host offers, checked. A query that it does not answer gets a safe default.
struct HostConfig {
    static HostConfig query(const Host &host, const Hgsmi &hgsmi);

    bool has_vbva;
    bool has_mode_hints;
    bool reports_cursor;
    std::uint16_t screen_flags;
    std::uint32_t monitor_count;
    std::uint32_t host_heap_size;
    std::uint32_t max_record_size;
};

// Unlike the rest, this may change while we run.
bool host_can_draw_cursor(const Hgsmi &hgsmi, const HostConfig &config);

} // namespace transom::vbox
