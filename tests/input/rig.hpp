// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A person's keyboard and a guest's, both of them xkbcommon, with our Keyboard between them.
#pragma once

#include <array>
#include <linux/input-event-codes.h>

#include "backend/keyboard/keyboard.hpp"
#include "kunit/harness/test.hpp"

namespace transom::test {

using backend::KeyCode;
using backend::Keysym;

// What a desktop makes of key codes, worked out with nothing of the backend's.
class Desktop {
public:
    explicit Desktop(const std::string &layout);

    [[nodiscard]] Keysym keysym_of(KeyCode code) const;
    // Gives what the key has typed.
    std::string key(KeyCode code, bool down);
    [[nodiscard]] bool has(const char *modifier) const;
    // False only if no key of the main block and no dead key before one spells it.
    [[nodiscard]] bool can_type(const std::string &character) const;
    [[nodiscard]] bool composing() const;

    std::string text;
    std::set<KeyCode> held;
    // Those of function keys, and of any key with Control: "Ctrl+Shift+C".
    std::vector<std::string> commands;
    int repeats = 0;

private:
    std::string layout_;
    backend::XkbPointer<xkb_state> state_;
    backend::XkbPointer<xkb_compose_state> compose_;
};

struct Guest : Desktop {
    // `named` says whether the daemon has been told the layout.
    explicit Guest(const std::string &layout, bool named = true);

    // As `transom type` does.
    void type(std::string_view source, bool names_keys = false);

    std::vector<std::string> log;
    backend::Keyboard keyboard;
};

enum class Sends {
    keysyms,          // LibVNCClient; a key goes up under the keysym that it has by then
    keysyms_and_codes // TigerVNC; a key goes up under the keysym that it went down with
};

// Somebody in front of a viewer, who has left when this is destroyed.
class Person : public Desktop {
public:
    Person(Guest &guest, const std::string &layout, Sends sends);
    ~Person() { keyboard_.remove(id_); }

    std::string press(KeyCode code);
    void release(KeyCode code);
    void tap(std::initializer_list<KeyCode> codes);
    void chord(std::initializer_list<KeyCode> codes);

private:
    backend::Keyboard &keyboard_;
    backend::ViewerId id_;
    Sends sends_;
    std::map<KeyCode, Keysym> pressed_as_;
};

bool expect_text(const std::string &actual, const std::string &expected, const char *file,
                 int line);
#define EXPECT_TEXT(actual, expected) expect_text(actual, expected, __FILE__, __LINE__)

} // namespace transom::test
