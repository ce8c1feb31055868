// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "tests/input/rig.hpp"

#include "backend/keyboard/text.hpp"

namespace transom::test {
namespace {

constexpr KeyCode evdev_offset = 8;

xkb_context *context()
{
    static xkb_context *const shared = xkb_context_new(XKB_CONTEXT_NO_ENVIRONMENT_NAMES);
    return shared;
}

xkb_keymap *keymap_of(const std::string &layout)
{
    static auto &keymaps = *new std::map<std::string, xkb_keymap *>;
    const xkb_rule_names names{"evdev", "pc105", layout.c_str(), "", ""};
    if (!keymaps.contains(layout))
        keymaps[layout] = xkb_keymap_new_from_names(context(), &names, {});
    return keymaps[layout];
}

xkb_compose_state *new_compose_state()
{
    static xkb_compose_table *const table =
        xkb_compose_table_new_from_locale(context(), "en_US.UTF-8", {});
    return xkb_compose_state_new(table, {});
}

// Tries every pair of a dead key and a key, with and without Shift and AltGr.
std::set<std::string> all_that_can_be_typed(const std::string &layout)
{
    using Chord = std::vector<KeyCode>;
    std::set<std::string> characters;
    std::vector<Chord> chords;
    std::vector<Chord> dead_keys;
    const auto strike = [](Desktop &desktop, const Chord &chord) {
        for (const bool down : {true, false})
            for (const KeyCode code : chord)
                desktop.key(code, down);
    };
    for (Chord chord : {Chord{}, {KEY_LEFTSHIFT}, {KEY_RIGHTALT}, {KEY_RIGHTALT, KEY_LEFTSHIFT}}) {
        chord.push_back(0);
        for (KeyCode code = KEY_1; code <= KEY_102ND;
             code = code == KEY_SPACE ? KEY_102ND : code + 1) {
            Desktop desktop(layout);
            chord.back() = code;
            strike(desktop, chord);
            characters.insert(desktop.text);
            chords.push_back(chord);
            if (desktop.composing())
                dead_keys.push_back(chord);
        }
    }
    for (const Chord &dead_key : dead_keys) {
        for (const Chord &chord : chords) {
            Desktop desktop(layout);
            strike(desktop, dead_key);
            strike(desktop, chord);
            characters.insert(desktop.text);
        }
    }
    return characters;
}

} // namespace

Desktop::Desktop(const std::string &layout)
    : layout_(layout), state_(xkb_state_new(keymap_of(layout)), xkb_state_unref),
      compose_(new_compose_state(), xkb_compose_state_unref)
{
}

Keysym Desktop::keysym_of(KeyCode code) const
{
    return xkb_state_key_get_one_sym(state_.get(), code + evdev_offset);
}

std::string Desktop::key(KeyCode code, bool down)
{
    const Keysym keysym = keysym_of(code);
    const bool changed = down ? held.insert(code).second : held.erase(code) != 0;
    repeats += down && !changed;
    if (changed)
        xkb_state_update_key(state_.get(), code + evdev_offset, down ? XKB_KEY_DOWN : XKB_KEY_UP);
    if (!changed || !down ||
        xkb_compose_state_feed(compose_.get(), keysym) == XKB_COMPOSE_FEED_IGNORED)
        return "";

    // As in GTK, the key that breaks a sequence off is not lost.
    if (xkb_compose_state_get_status(compose_.get()) == XKB_COMPOSE_CANCELLED)
        xkb_compose_state_feed(compose_.get(), keysym);

    std::array<char, 64> buffer{};
    const bool plain = xkb_compose_state_get_status(compose_.get()) == XKB_COMPOSE_NOTHING;
    const char32_t character = xkb_keysym_to_utf32(keysym);
    if (plain && (has(XKB_MOD_NAME_CTRL) || character < ' ' || character == 0x7f)) {
        xkb_keysym_get_name(keysym, buffer.data(), buffer.size());
        commands.push_back(std::string(has(XKB_MOD_NAME_CTRL) ? "Ctrl+" : "") +
                           (has(XKB_MOD_NAME_ALT) ? "Alt+" : "") +
                           (has(XKB_MOD_NAME_SHIFT) ? "Shift+" : "") + buffer.data());
        return "";
    }
    if (plain)
        xkb_keysym_to_utf8(keysym, buffer.data(), buffer.size());
    else
        xkb_compose_state_get_utf8(compose_.get(), buffer.data(), buffer.size());
    text += buffer.data();
    return buffer.data();
}

bool Desktop::has(const char *modifier) const
{
    return xkb_state_mod_name_is_active(state_.get(), modifier, XKB_STATE_MODS_EFFECTIVE) > 0;
}

bool Desktop::can_type(const std::string &character) const
{
    static std::map<std::string, std::set<std::string>> known;
    if (!known.contains(layout_))
        known[layout_] = all_that_can_be_typed(layout_);
    return known[layout_].contains(character);
}

bool Desktop::composing() const
{
    return xkb_compose_state_get_status(compose_.get()) == XKB_COMPOSE_COMPOSING;
}

Guest::Guest(const std::string &layout, bool named)
    : Desktop(layout),
      keyboard(
          named ? layout : "", {}, [this](KeyCode code, bool down) { key(code, down); },
          [this](const std::string &line) { log.push_back(line); })
{
}

void Guest::type(std::string_view source, bool names_keys)
{
    const backend::Layout &layout = backend::Layout::named(keyboard.layout_name());
    for (const backend::Chord &chord :
         (names_keys ? backend::parse_key_names : backend::parse_text)(source, layout))
        keyboard.type(chord, layout);
}

Person::Person(Guest &guest, const std::string &layout, Sends sends)
    : Desktop(layout), keyboard_(guest.keyboard), sends_(sends)
{
    static backend::ViewerId last_id;
    id_ = ++last_id;
}

std::string Person::press(KeyCode code)
{
    pressed_as_[code] = keysym_of(code);
    keyboard_.press(id_, {keysym_of(code), sends_ == Sends::keysyms ? 0 : code});
    return key(code, true);
}

void Person::release(KeyCode code)
{
    keyboard_.release(id_, sends_ == Sends::keysyms ? backend::ViewerKey{keysym_of(code), 0}
                                                    : backend::ViewerKey{pressed_as_[code], code});
    key(code, false);
}

void Person::tap(std::initializer_list<KeyCode> codes)
{
    for (const KeyCode code : codes)
        chord({code});
}

void Person::chord(std::initializer_list<KeyCode> codes)
{
    for (const KeyCode code : codes)
        press(code);
    for (const KeyCode code : codes)
        release(code);
}

bool expect_text(const std::string &actual, const std::string &expected, const char *file, int line)
{
    return expect(actual == expected, file, line,
                  ('"' + actual + "\" is not \"" + expected + '"').c_str());
}

} // namespace transom::test
