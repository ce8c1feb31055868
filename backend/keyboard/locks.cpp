// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/keyboard/locks.hpp"

#include <linux/input-event-codes.h>

namespace transom::backend {
namespace {

// Elsewhere Shift may give another small letter, as on Swiss and Georgian keyboards.
bool shift_changes_case(Keysym letter, KeyCode code)
{
    constexpr char32_t end_of_cyrillic = 0x530;
    const bool is_letter_key = (code >= KEY_Q && code <= KEY_P) ||
                               (code >= KEY_A && code <= KEY_L) || (code >= KEY_Z && code <= KEY_M);
    return letter <= XKB_KEY_z || (is_letter_key && xkb_keysym_to_utf32(letter) < end_of_cyrillic);
}

} // namespace

Locks locks_shown_by(Keysym keysym, KeyCode code, bool shift, Locks known)
{
    const bool capital = xkb_keysym_to_lower(keysym) != keysym;
    const bool small = xkb_keysym_to_upper(keysym) != keysym;
    if (capital != small && (!shift || shift_changes_case(keysym, code)))
        known.caps = capital != shift;

    const bool follows_num_lock =
        code >= KEY_KP7 && code <= KEY_KPDOT && code != KEY_KPMINUS && code != KEY_KPPLUS;
    if (follows_num_lock && keysym && !shift)
        known.num = is_character(canonical(keysym));
    return known;
}

} // namespace transom::backend
