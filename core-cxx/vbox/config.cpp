// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/config.hpp"

#include "core-cxx/vbox/ring.hpp"

namespace transom::vbox {
namespace {

// VirtualBox's own limits.
constexpr std::uint32_t most_monitors = 64;
constexpr std::uint32_t largest_record = 128U << 20;

std::uint32_t ask(const Hgsmi &hgsmi, Setting setting, std::uint32_t if_unanswered)
{
    return hgsmi.ask(QueryConfig{setting, if_unanswered}).value;
}

bool offers(const Hgsmi &hgsmi, Setting setting)
{
    return ask(hgsmi, setting, static_cast<std::uint32_t>(Status::unanswered)) ==
           static_cast<std::uint32_t>(Status::success);
}

} // namespace

HostConfig HostConfig::query(const Host &host, const Hgsmi &hgsmi)
{
    // VBoxSVGA claims every feature when asked, and gives itself away by ignoring commands.
    const bool has_vbva = Ring::disable(hgsmi, 0) != Status::unanswered;

    HostConfig config{
        .has_vbva = has_vbva,
        .has_mode_hints = has_vbva && offers(hgsmi, Setting::mode_hint_reporting),
        .reports_cursor = offers(hgsmi, Setting::cursor_reporting),
        .screen_flags =
            static_cast<std::uint16_t>(ask(hgsmi, Setting::screen_flags, InfoScreen::active)),
        .monitor_count = ask(hgsmi, Setting::monitor_count, 1),
        .host_heap_size = ask(hgsmi, Setting::host_heap_size, 0),
        .max_record_size = ask(hgsmi, Setting::max_record_size, largest_record),
    };

    if (config.monitor_count == 0 || config.monitor_count > most_monitors) {
        host.log("ignoring the host's count of %u monitors: using one", config.monitor_count);
        config.monitor_count = 1;
    }
    if (config.max_record_size < sizeof(DirtyRect) ||
        config.max_record_size >= RingHeader::partial) {
        host.log("ignoring the host's record size limit of %u bytes", config.max_record_size);
        config.max_record_size = sizeof(DirtyRect);
    }
    if (!has_vbva) {
        host.log("this adapter (VBoxSVGA) ignores VBVA: one screen, no resizing with the window, "
                 "no damage reports; set the graphics controller to VBoxVGA to get them");
        config.monitor_count = 1;
    }
    return config;
}

bool host_can_draw_cursor(const Hgsmi &hgsmi, const HostConfig &config)
{
    return config.reports_cursor &&
           (ask(hgsmi, Setting::cursor_capabilities, 0) & cursor_capability_hardware) != 0;
}

} // namespace transom::vbox
