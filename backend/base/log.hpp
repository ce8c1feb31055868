// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdio>

#include "backend/base/text.hpp"

namespace transom::backend {

// Always one line, whatever the parts hold. What a guest can provoke goes through Device::log().
template <class... Parts>
void log(const Parts &...parts)
{
    std::fputs(text("transom: ", printable(text(parts...)), "\n").c_str(), stderr);
}

} // namespace transom::backend
