// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/display/session.hpp"

namespace transom::display {

// Confirms on the ring what the backend's feature nodes offer. The nodes alone prove nothing: they
// outlive a killed backend, and the next one may know none of them.
class FeatureNegotiation {
public:
    explicit FeatureNegotiation(Session &session) : session_(session) {}

    void connect(std::uint32_t offered);
    void advance(Channel &channel, Milliseconds now);
    void take_reply(const Displif::Response &response);
    // A backend may ignore an operation that it does not know, so the next connection does not ask.
    void timed_out() { skip_next_ = true; }

private:
    Session &session_;
    std::uint32_t requested_ = 0;
    bool sent_ = false;
    bool skip_next_ = false;
};

} // namespace transom::display
