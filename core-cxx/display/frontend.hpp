// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/display/mode_query.hpp"
#include "core-cxx/display/screen.hpp"

namespace transom::display {

// One display device. It hands each response and event to the part that asked for it.
class Frontend {
public:
    struct Connector {
        Channel channel;
        ModeQuery modes;
        Screen screen;
    };

    Frontend(xen::Host &host, const transom_display_ops &ops, unsigned connectors);

    void connect(const xen::Rings *rings, unsigned version, bool backend_allocates,
                 std::uint32_t first_index = 0);
    void disconnect();
    xen::Outcome service(Milliseconds now);
    void forget(const void *buffer);
    transom_display_counters counters();

    std::span<Connector> connectors() { return std::span(connectors_).first(count_); }

private:
    bool listen(Connector &connector, Milliseconds now);
    void speak(Milliseconds now);

    Session session_;
    Surfaces surfaces_;
    std::array<Connector, TRANSOM_DISPLAY_MAX_CONNECTORS> connectors_;
    unsigned count_;
    bool edid_probe_ignored_ = false;
};

} // namespace transom::display
