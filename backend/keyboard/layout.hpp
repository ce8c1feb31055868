// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "backend/base/pinned.hpp"
#include "backend/keyboard/keysym.hpp"

namespace transom::backend {

// As in linux/input-event-codes.h. No key has the code 0.
using KeyCode = std::uint32_t;

// A key, and what must be held for it to give a certain keysym while Caps Lock is off.
struct Stroke {
    KeyCode code;
    std::optional<bool> shift;       // nothing if it makes no difference
    std::vector<KeyCode> level_keys; // such as AltGr
};

// An XKB layout, read backwards: from keysyms to the keys that type them.
class Layout : Pinned {
public:
    // The name is LAYOUT or LAYOUT(VARIANT). Each is compiled once. Throws Error if there is none.
    static const Layout &named(std::string_view name);

    explicit Layout(std::string name);

    [[nodiscard]] const std::string &name() const { return name_; }
    // For a canonical keysym: one stroke, or two of which the first is a dead key, or none.
    [[nodiscard]] const std::vector<Stroke> &strokes_for(Keysym keysym) const;
    // Gives XKB_KEY_NoSymbol if that key is not dead.
    [[nodiscard]] Keysym dead_key_at(KeyCode code, bool shift) const;

private:
    void add_function_keys(xkb_keymap *keymap);
    void add_characters(xkb_keymap *keymap, const std::vector<KeyCode> &keys);
    void add_dead_key_sequences();

    std::string name_;
    std::map<Keysym, std::vector<Stroke>> strokes_;
};

// True for the keys that have letters, digits and signs on them, but for the keypad's.
bool is_character_key(KeyCode code);

} // namespace transom::backend
