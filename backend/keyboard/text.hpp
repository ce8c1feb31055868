// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What `transom type` is given. Both functions throw Error unless the layout can type all of it.
#pragma once

#include "backend/keyboard/layout.hpp"

namespace transom::backend {

// One chord for each character. An error gives the place but not the character, which may be part
// of a password.
std::vector<Chord> parse_text(std::string_view utf8, const Layout &layout);

// Such as "ctrl+alt+F2 Return".
std::vector<Chord> parse_key_names(std::string_view names, const Layout &layout);

} // namespace transom::backend
