// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/keyboard/layout.hpp"

namespace transom::backend {

struct Locks {
    bool caps = false;
    bool num = false;

    bool operator==(const Locks &) const = default;
};

// A viewer does not say which of its locks are on, but the keysym of a letter or of a keypad's
// digit shows it. Gives `known` with whatever this key shows.
Locks locks_shown_by(Keysym keysym, KeyCode code, bool shift, Locks known);

} // namespace transom::backend
