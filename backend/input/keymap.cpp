// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/input/keymap.hpp"

#include <linux/input-event-codes.h>
#include <string_view>
#include <xkbcommon/xkbcommon-keysyms.h>

namespace transom::backend {
namespace {

// Runs of keys with consecutive codes. An ASCII character is its own keysym.
struct Row {
    std::uint32_t first_code;
    std::string_view plain;
    std::string_view shifted;
};

constexpr Row rows[] = {
    {KEY_1, "1234567890-=", "!@#$%^&*()_+"},
    {KEY_Q, "qwertyuiop[]", "QWERTYUIOP{}"},
    {KEY_A, "asdfghjkl;'`", "ASDFGHJKL:\"~"},
    {KEY_BACKSLASH, "\\zxcvbnm,./", "|ZXCVBNM<>?"},
};

struct Key {
    std::uint32_t keysym;
    std::uint32_t code;
};

// Caps Lock and Num Lock are left out: the viewer has applied them to the keysyms already.
constexpr Key keys[] = {
    {XKB_KEY_space, KEY_SPACE},
    {XKB_KEY_Return, KEY_ENTER},
    {XKB_KEY_Escape, KEY_ESC},
    {XKB_KEY_Tab, KEY_TAB},
    {XKB_KEY_ISO_Left_Tab, KEY_TAB},
    {XKB_KEY_BackSpace, KEY_BACKSPACE},
    {XKB_KEY_Insert, KEY_INSERT},
    {XKB_KEY_Delete, KEY_DELETE},
    {XKB_KEY_Home, KEY_HOME},
    {XKB_KEY_End, KEY_END},
    {XKB_KEY_Page_Up, KEY_PAGEUP},
    {XKB_KEY_Page_Down, KEY_PAGEDOWN},
    {XKB_KEY_Left, KEY_LEFT},
    {XKB_KEY_Right, KEY_RIGHT},
    {XKB_KEY_Up, KEY_UP},
    {XKB_KEY_Down, KEY_DOWN},
    {XKB_KEY_Shift_L, KEY_LEFTSHIFT},
    {XKB_KEY_Shift_R, KEY_RIGHTSHIFT},
    {XKB_KEY_Control_L, KEY_LEFTCTRL},
    {XKB_KEY_Control_R, KEY_RIGHTCTRL},
    {XKB_KEY_Alt_L, KEY_LEFTALT},
    {XKB_KEY_Alt_R, KEY_RIGHTALT},
    {XKB_KEY_Meta_L, KEY_LEFTALT},
    {XKB_KEY_Meta_R, KEY_RIGHTALT},
    {XKB_KEY_Super_L, KEY_LEFTMETA},
    {XKB_KEY_Super_R, KEY_RIGHTMETA},
    {XKB_KEY_Menu, KEY_COMPOSE},
    {XKB_KEY_Print, KEY_SYSRQ},
    {XKB_KEY_Pause, KEY_PAUSE},
    {XKB_KEY_Scroll_Lock, KEY_SCROLLLOCK},
    {XKB_KEY_F1, KEY_F1},
    {XKB_KEY_F2, KEY_F2},
    {XKB_KEY_F3, KEY_F3},
    {XKB_KEY_F4, KEY_F4},
    {XKB_KEY_F5, KEY_F5},
    {XKB_KEY_F6, KEY_F6},
    {XKB_KEY_F7, KEY_F7},
    {XKB_KEY_F8, KEY_F8},
    {XKB_KEY_F9, KEY_F9},
    {XKB_KEY_F10, KEY_F10},
    {XKB_KEY_F11, KEY_F11},
    {XKB_KEY_F12, KEY_F12},
    {XKB_KEY_KP_Enter, KEY_KPENTER},
    {XKB_KEY_KP_Insert, KEY_INSERT},
    {XKB_KEY_KP_Delete, KEY_DELETE},
    {XKB_KEY_KP_Home, KEY_HOME},
    {XKB_KEY_KP_End, KEY_END},
    {XKB_KEY_KP_Page_Up, KEY_PAGEUP},
    {XKB_KEY_KP_Page_Down, KEY_PAGEDOWN},
    {XKB_KEY_KP_Left, KEY_LEFT},
    {XKB_KEY_KP_Right, KEY_RIGHT},
    {XKB_KEY_KP_Up, KEY_UP},
    {XKB_KEY_KP_Down, KEY_DOWN},
};

// The keypad's characters are at their ASCII positions, counted from KP_Space.
std::uint32_t without_keypad(std::uint32_t keysym)
{
    const bool is_character = keysym >= XKB_KEY_KP_Multiply && keysym <= XKB_KEY_KP_9;
    return is_character ? keysym - XKB_KEY_KP_Space : keysym;
}

} // namespace

void Keymap::type(std::uint32_t keysym, bool down)
{
    keysym = without_keypad(keysym);
    for (const Row &row : rows) {
        for (std::uint32_t i = 0; i < row.plain.size(); i++) {
            const bool shifted = keysym == static_cast<unsigned char>(row.shifted[i]);
            if (shifted || keysym == static_cast<unsigned char>(row.plain[i]))
                return down ? type_character(row.first_code + i, shifted)
                            : press_(row.first_code + i, false);
        }
    }

    for (const Key &key : keys) {
        if (key.keysym != keysym)
            continue;
        if (down && (key.code == KEY_LEFTSHIFT || key.code == KEY_RIGHTSHIFT))
            held_shifts_.insert(key.code);
        else
            held_shifts_.erase(key.code);
        press_(key.code, down);
    }
}

// The viewer's layout may need Shift where ours does not, or the other way round.
void Keymap::type_character(std::uint32_t code, bool shifted)
{
    std::set<std::uint32_t> wrong;
    if (!shifted)
        wrong = held_shifts_;
    else if (held_shifts_.empty())
        wrong = {KEY_LEFTSHIFT};

    for (const std::uint32_t shift : wrong)
        press_(shift, shifted);
    press_(code, true);
    for (const std::uint32_t shift : wrong)
        press_(shift, !shifted);
}

} // namespace transom::backend
