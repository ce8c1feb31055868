// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdio>
#include <utility>

#include "backend/base/text.hpp"

namespace transom::backend {

// Always one line, whatever the parts hold. What a guest can provoke goes through Device::log().
template <class... Parts>
void log(const Parts &...parts)
{
    std::fputs(text("transom: ", printable(text(parts...)), "\n").c_str(), stderr);
}

// For something that is tried again and again: only a new cause of waiting is logged.
class WaitingLog {
public:
    void waiting(const std::string &cause)
    {
        if (std::exchange(cause_, cause) != cause)
            log("waiting: ", cause);
    }
    // Whether there was any waiting.
    bool end() { return !std::exchange(cause_, {}).empty(); }

private:
    std::string cause_;
};

} // namespace transom::backend
