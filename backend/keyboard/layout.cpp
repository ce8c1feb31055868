// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/keyboard/layout.hpp"

#include <algorithm>
#include <linux/input-event-codes.h>

#include "backend/base/error.hpp"
#include "backend/keyboard/composer.hpp"

namespace transom::backend {
namespace {

constexpr xkb_keycode_t evdev_offset = 8;
constexpr xkb_level_index_t most_function_levels = 5;

// XKB gives some keysyms a key that no keyboard has, and that the Linux console does not know.
bool is_real_key(KeyCode code)
{
    return code != KEY_KPDOT + 1 && (code <= KEY_F24 || code >= KEY_PLAYCD);
}

// Not every keyboard has these, so not every keymap of the console does.
bool is_extra_key(KeyCode code)
{
    return code == KEY_102ND || code == KEY_RO || code == KEY_YEN;
}

XkbPointer<xkb_keymap> compile(const std::string &name)
{
    // Several layouts would need to know which is active, and a slash would name any file.
    const bool well_formed = !name.empty() && std::ranges::all_of(name, [](unsigned char letter) {
        return std::isalnum(letter) || std::string_view("_-()").find(letter) != std::string::npos;
    });
    const xkb_rule_names names{"evdev", "pc105", name.c_str(), "", ""};
    xkb_keymap *keymap = well_formed ? xkb_keymap_new_from_names(shared_xkb_context(), &names,
                                                                 XKB_KEYMAP_COMPILE_NO_FLAGS)
                                     : nullptr;
    if (!keymap)
        throw Error(ENOENT, "there is no keyboard layout ", quote(name),
                    "; name one of xkeyboard-config(7), such as de or de(nodeadkeys)");
    return {keymap, xkb_keymap_unref};
}

Keysym keysym_at(xkb_keymap *keymap, KeyCode code, xkb_level_index_t level)
{
    const Keysym *keysyms = nullptr;
    const int count =
        xkb_keymap_key_get_syms_by_level(keymap, code + evdev_offset, 0, level, &keysyms);
    return count == 1 ? *keysyms : XKB_KEY_NoSymbol;
}

// Every combination of the keys that select the third and the fifth level, the simplest first.
std::vector<std::vector<KeyCode>> level_key_combinations(xkb_keymap *keymap)
{
    std::vector<std::vector<KeyCode>> combinations(1);
    for (const Keysym selector : {XKB_KEY_ISO_Level3_Shift, XKB_KEY_ISO_Level5_Shift}) {
        KeyCode code = KEY_COMPOSE;
        while (code && !(is_real_key(code) && keysym_at(keymap, code, 0) == selector))
            code--;
        for (std::size_t i = 0, count = combinations.size(); code && i < count; i++) {
            combinations.push_back(combinations[i]);
            combinations.back().push_back(code);
        }
    }
    return combinations;
}

XkbPointer<xkb_state> holding(xkb_keymap *keymap, const std::vector<KeyCode> &keys, bool shift)
{
    XkbPointer<xkb_state> state(xkb_state_new(keymap), xkb_state_unref);
    if (!state)
        throw std::bad_alloc();
    for (const KeyCode code : keys)
        xkb_state_update_key(state.get(), code + evdev_offset, XKB_KEY_DOWN);
    if (shift)
        xkb_state_update_key(state.get(), KEY_LEFTSHIFT + evdev_offset, XKB_KEY_DOWN);
    return state;
}

} // namespace

bool is_character_key(KeyCode code)
{
    return (code >= KEY_1 && code <= KEY_EQUAL) || (code >= KEY_Q && code <= KEY_RIGHTBRACE) ||
           (code >= KEY_A && code <= KEY_GRAVE) || (code >= KEY_BACKSLASH && code <= KEY_SLASH) ||
           code == KEY_SPACE || is_extra_key(code);
}

const Layout &Layout::named(std::string_view name)
{
    static std::map<std::string, Layout> compiled;
    return compiled.try_emplace(std::string(name), std::string(name)).first->second;
}

// The first way that is found to type a keysym is the one that is kept.
Layout::Layout(std::string name) : name_(std::move(name))
{
    const auto keymap = compile(name_);
    std::vector<KeyCode> usual;
    std::vector<KeyCode> extra;
    for (KeyCode code = KEY_ESC; code <= KEY_YEN; code++)
        if (is_character_key(code))
            (is_extra_key(code) ? extra : usual).push_back(code);
    add_function_keys(keymap.get());
    add_characters(keymap.get(), usual);
    add_characters(keymap.get(), extra);
    add_dead_key_sequences();
}

// They leave the modifiers alone: Shift+Left must stay what it is.
void Layout::add_function_keys(xkb_keymap *keymap)
{
    for (xkb_level_index_t level = 0; level < most_function_levels; level++) {
        for (KeyCode code = KEY_ESC; code < KEY_UNKNOWN; code++) {
            const Keysym keysym = keysym_at(keymap, code, level);
            if (keysym && !is_character(keysym) && is_real_key(code) && !is_character_key(code) &&
                canonical(keysym) == keysym)
                strokes_.insert({keysym, {{code, std::nullopt, {}}}});
        }
    }
    // A layout may have made the right one a level key.
    for (const auto &[right, left] : {std::pair{XKB_KEY_Alt_R, XKB_KEY_Alt_L},
                                      {XKB_KEY_Control_R, XKB_KEY_Control_L},
                                      {XKB_KEY_Super_R, XKB_KEY_Super_L}})
        strokes_.try_emplace(right, strokes_for(left));
}

void Layout::add_characters(xkb_keymap *keymap, const std::vector<KeyCode> &keys)
{
    for (const std::vector<KeyCode> &level_keys : level_key_combinations(keymap)) {
        for (const bool shift : {false, true}) {
            const auto state = holding(keymap, level_keys, shift);
            const auto other = holding(keymap, level_keys, !shift);
            for (const KeyCode code : keys) {
                const Keysym keysym = xkb_state_key_get_one_sym(state.get(), code + evdev_offset);
                Stroke stroke{code, shift, level_keys};
                if (keysym == xkb_state_key_get_one_sym(other.get(), code + evdev_offset))
                    stroke.shift.reset();
                if (is_character(keysym))
                    strokes_.insert({canonical(keysym), {stroke}});
            }
        }
    }
}

void Layout::add_dead_key_sequences()
{
    const auto single = strokes_;
    for (const auto &[dead_key, first] : single) {
        if (!is_dead_key(dead_key))
            continue;
        for (const auto &[base, second] : single)
            if (const Keysym spelled = is_character(base) ? Composer::combine(dead_key, base) : 0)
                strokes_.insert({spelled, {first.front(), second.front()}});
    }
}

const std::vector<Stroke> &Layout::strokes_for(Keysym keysym) const
{
    static const std::vector<Stroke> none;
    const auto found = strokes_.find(keysym);
    return found == strokes_.end() ? none : found->second;
}

Keysym Layout::dead_key_at(KeyCode code, bool shift) const
{
    for (const auto &[keysym, strokes] : strokes_)
        if (is_dead_key(keysym) && strokes.front().code == code &&
            strokes.front().shift.value_or(shift) == shift && strokes.front().level_keys.empty())
            return keysym;
    return XKB_KEY_NoSymbol;
}

} // namespace transom::backend
