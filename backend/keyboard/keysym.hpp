// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <memory>
#include <string_view>
#include <vector>
#include <xkbcommon/xkbcommon.h>

namespace transom::backend {

using Keysym = xkb_keysym_t;
// Keys that are pressed in this order, and then all released.
using Chord = std::vector<Keysym>;

template <class T>
using XkbPointer = std::unique_ptr<T, void (*)(T *)>;

// It ignores the XKB_DEFAULT_* variables, and logs nothing. Throws if xkb-data is missing.
xkb_context *shared_xkb_context();

bool is_dead_key(Keysym keysym);
// Letters, digits, signs, space and dead keys, but nothing of the keypad's.
bool is_character(Keysym keysym);
// Control, Alt, Super and their like.
bool is_shortcut_modifier(Keysym keysym);
// AltGr, Caps Lock and the others whose only effect is on the keysyms of later keys.
bool only_selects_symbols(Keysym keysym);

// One keysym for all that mean the same: a character's legacy and Unicode keysyms, Meta and Alt,
// and the keys of the keypad that depend on Num Lock and their twins in the main block.
Keysym canonical(Keysym keysym);

// One for each character. Throws Error unless the text is UTF-8.
std::vector<Keysym> keysyms_of(std::string_view utf8);

} // namespace transom::backend
