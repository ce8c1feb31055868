// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/display/edid.hpp"
#include "core-cxx/display/session.hpp"

namespace transom::display {

// Finds out what monitor a connector has, from its `resolution` node and XENDISPL_OP_GET_EDID.
class MonitorQuery {
public:
    void init(Session &session, unsigned connector);

    // Returns null, or what is wrong with the text.
    const char *set_resolution(const char *text);

    void advance(Channel &channel, Milliseconds now);
    void take_reply(const Displif::Response &response);
    void disconnect();

private:
    Edid edid_in(const Displif::Response &response);
    void report(Edid edid = {});
    void release();

    Session *session_ = nullptr;
    unsigned connector_ = 0;
    Size resolution_;
    // Held for as long as GET_EDID is in flight.
    Memory memory_{};
    // The backend has not been asked since it connected, or since `resolution` was written.
    bool stale_ = true;
};

} // namespace transom::display
