// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <xkbcommon/xkbcommon-compose.h>

#include "backend/keyboard/keysym.hpp"

namespace transom::backend {

// Resolves dead keys and Compose sequences by the table of en_US.UTF-8, which most locales share.
// Without that table, which is libx11-data's, every keysym stands for itself.
class Composer {
public:
    // Gives nothing while a sequence goes on, and what it spells at its end. A key that is part of
    // no sequence is given back.
    std::vector<Keysym> feed(Keysym keysym);

    // What a dead key and one more key spell, or XKB_KEY_NoSymbol.
    static Keysym combine(Keysym dead_key, Keysym base);

private:
    XkbPointer<xkb_compose_state> sequence_{nullptr, xkb_compose_state_unref};
};

} // namespace transom::backend
