// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/display/cursor.hpp"
#include "core-cxx/display/features.hpp"
#include "core-cxx/display/monitor_query.hpp"
#include "core-cxx/display/scanout.hpp"

namespace transom::display {

// One display device. It hands each response and event to the part that asked for it.
class Frontend {
public:
    struct Connector {
        Channel channel;
        MonitorQuery monitor;
        Scanout scanout;
        Cursor cursor;

        void set_mode(Size mode);
        bool needs_repaint() const;
    };

    Frontend(xen::Host &host, const transom_display_ops &ops, unsigned connectors);

    // Returns null, or what is wrong with the text.
    const char *set_be_alloc(const char *text);
    void connect(const xen::Rings *rings, unsigned version, std::uint32_t features);
    void disconnect();
    xen::Outcome service(Milliseconds now);
    void forget(const void *buffer);
    transom_display_counters counters();

    std::span<Connector> connectors() { return std::span(connectors_).first(count_); }

private:
    bool receive(Connector &connector, Milliseconds now);
    void take_reply(Connector &connector, const Channel::Reply &reply, Milliseconds now);
    void send_requests(Milliseconds now);

    Session session_;
    FeatureNegotiation negotiation_;
    DbufCache dbufs_;
    std::array<Connector, TRANSOM_DISPLAY_MAX_CONNECTORS> connectors_;
    unsigned count_;
    bool be_alloc_ = false;
    bool edid_probe_ignored_ = false;
};

} // namespace transom::display
