// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <span>

#include "core-cxx/display/layout.hpp"
#include "core-cxx/display/session.hpp"

namespace transom::display {

// Finds out what one connector's modes come from: its `resolution` node, and its EDID if any.
class ModeQuery {
public:
    void init(Session &session, unsigned connector);

    // Returns null, or what is wrong with the text.
    const char *set_resolution(const char *text);

    void advance(Channel &channel, Milliseconds now);
    void take_reply(const Displif::Response &response);
    void disconnect();

private:
    void report(std::span<const std::uint8_t> edid = {});
    void release();

    Session *session_ = nullptr;
    unsigned connector_ = 0;
    Size resolution_;
    // Held for as long as GET_EDID is in flight.
    Memory memory_{};
    bool wanted_ = true;
};

} // namespace transom::display
