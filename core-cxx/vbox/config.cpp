// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/config.hpp"

#include "core-cxx/vbox/ring.hpp"

namespace transom::vbox {
namespace {

std::uint32_t query_conf32(const Hgsmi &hgsmi, Conf32Index index, std::uint32_t if_unanswered)
{
    return hgsmi.query(VbvaConf32{index, if_unanswered}).value;
}

bool is_supported(const Hgsmi &hgsmi, Conf32Index index)
{
    return query_conf32(hgsmi, index, static_cast<std::uint32_t>(VERR_NOT_SUPPORTED)) ==
           static_cast<std::uint32_t>(VINF_SUCCESS);
}

} // namespace

HostConfig HostConfig::query(const Host &host, const Hgsmi &hgsmi)
{
    // VBoxSVGA reports every feature, so it is recognised by ignoring VBVA_ENABLE.
    const bool has_vbva = Ring::disable(hgsmi, 0) != VERR_NOT_SUPPORTED;

    HostConfig config{
        .has_vbva = has_vbva,
        .has_mode_hints = has_vbva && is_supported(hgsmi, VBOX_VBVA_CONF32_MODE_HINT_REPORTING),
        .reports_cursor = is_supported(hgsmi, VBOX_VBVA_CONF32_GUEST_CURSOR_REPORTING),
        .screen_flags = static_cast<std::uint16_t>(
            query_conf32(hgsmi, VBOX_VBVA_CONF32_SCREEN_FLAGS, VBVA_SCREEN_F_ACTIVE)),
        .monitor_count = query_conf32(hgsmi, VBOX_VBVA_CONF32_MONITOR_COUNT, 1),
        .host_heap_size = query_conf32(hgsmi, VBOX_VBVA_CONF32_HOST_HEAP_SIZE, 0),
        .max_record_size =
            query_conf32(hgsmi, VBOX_VBVA_CONF32_MAX_RECORD_SIZE, VBVA_MAX_RECORD_SIZE),
    };

    if (config.monitor_count == 0 || config.monitor_count > VBOX_VIDEO_MAX_SCREENS) {
        host.log("ignoring the host's count of %u monitors: using one", config.monitor_count);
        config.monitor_count = 1;
    }
    if (config.max_record_size < sizeof(VbvaCmdHdr) ||
        config.max_record_size >= VBVA_F_RECORD_PARTIAL) {
        host.log("ignoring the host's record size limit of %u bytes", config.max_record_size);
        config.max_record_size = sizeof(VbvaCmdHdr);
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
    return config.reports_cursor && (query_conf32(hgsmi, VBOX_VBVA_CONF32_CURSOR_CAPABILITIES, 0) &
                                     VBOX_VBVA_CURSOR_CAPABILITY_HARDWARE) != 0;
}

} // namespace transom::vbox
