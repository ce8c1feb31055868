// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/base/error.hpp"
#include "tests/input/rig.hpp"

namespace transom::test {
namespace {

constexpr std::array both_kinds{Sends::keysyms, Sends::keysyms_and_codes};

std::string commands_of(const Desktop &desktop)
{
    std::string joined;
    for (const std::string &command : desktop.commands)
        joined += (joined.empty() ? "" : " ") + command;
    return joined;
}

template <class Action>
std::string error_of(Action action)
try {
    action();
    return "";
} catch (const backend::Error &error) {
    return error.what();
}

} // namespace

TEST(input_keyboard, an_accent_is_composed_on_whichever_side_has_the_dead_key)
{
    Guest german("de");
    Person(german, "fr", Sends::keysyms).tap({KEY_2});
    EXPECT_TEXT(german.text, "é");

    Guest italian("it");
    Person(italian, "de", Sends::keysyms).tap({KEY_EQUAL, KEY_E});
    EXPECT_TEXT(italian.text, "é");
}

TEST(input_keyboard, backspace_after_a_dead_key_deletes_nothing)
{
    Guest guest("de");
    Person(guest, "de", Sends::keysyms).tap({KEY_EQUAL, KEY_BACKSPACE, KEY_E});
    EXPECT_TEXT(guest.text + commands_of(guest), "e");
}

// noVNC sends no keysym for it, and then the letter with or without its accent.
TEST(input_keyboard, a_browsers_dead_key_is_found_by_its_position)
{
    Guest guest("de");
    for (const backend::ViewerKey key : {backend::ViewerKey{XKB_KEY_x, KEY_X},
                                         {0, KEY_EQUAL},
                                         {XKB_KEY_e, KEY_E},
                                         {0, KEY_EQUAL},
                                         {XKB_KEY_aacute, KEY_A}}) {
        guest.keyboard.press(1, key);
        guest.keyboard.release(1, key);
    }
    EXPECT_TEXT(guest.text, "xéá");
}

TEST(input_keyboard, what_cannot_be_typed_is_logged_but_not_named)
{
    Guest guest("us", false);
    Person(guest, "fr", Sends::keysyms).tap({KEY_2, KEY_7});
    EXPECT_TEXT(guest.text, "");
    REQUIRE(guest.log.size() == 2);
    EXPECT_TEXT(guest.log[0], guest.log[1]);
    EXPECT(guest.log[0].find("--keyboard-layout") != std::string::npos);
}

TEST(input_keyboard, shortcuts_keep_their_modifiers)
{
    for (const Sends sends : both_kinds) {
        Guest guest("fr");
        Person person(guest, "us", sends);
        person.chord({KEY_LEFTCTRL, KEY_A});
        person.chord({KEY_LEFTCTRL, KEY_LEFTSHIFT, KEY_Z});
        person.chord({KEY_LEFTSHIFT, KEY_LEFT});
        person.chord({KEY_LEFTSHIFT, KEY_TAB});
        person.chord({KEY_LEFTSHIFT, KEY_RIGHTALT, KEY_F4});
        person.chord({KEY_LEFTCTRL, KEY_LEFTALT, KEY_F2});
        person.tap({KEY_CAPSLOCK});
        person.chord({KEY_RIGHTCTRL, KEY_C});
        EXPECT_TEXT(commands_of(guest), "Ctrl+a Ctrl+Shift+Z Shift+Left Shift+ISO_Left_Tab "
                                        "Alt+Shift+F4 Ctrl+Alt+XF86Switch_VT_2 Ctrl+c");
        EXPECT(guest.held.empty() && guest.log.empty());
    }
}

TEST(input_keyboard, a_shortcut_from_a_cyrillic_keyboard_goes_by_position)
{
    Guest guest("us");
    Person(guest, "ru", Sends::keysyms_and_codes).chord({KEY_LEFTCTRL, KEY_C});
    EXPECT_TEXT(commands_of(guest), "Ctrl+c");
}

TEST(input_keyboard, a_held_key_repeats_the_same_character)
{
    Guest guest("us");
    Person person(guest, "fr", Sends::keysyms);
    person.press(KEY_1);
    person.press(KEY_1);
    EXPECT_EQ(guest.repeats, 1);
    EXPECT(guest.held.contains(KEY_7) && guest.keysym_of(KEY_7) == XKB_KEY_ampersand);
}

TEST(input_keyboard, a_key_that_repeats_after_another_gets_its_modifiers_back)
{
    Guest guest("de");
    Person person(guest, "us", Sends::keysyms);
    person.press(KEY_BACKSLASH);
    person.tap({KEY_6});
    person.press(KEY_BACKSLASH);
    EXPECT_TEXT(guest.text, "\\6\\");
}

TEST(input_keyboard, a_key_that_repeats_under_another_keysym_goes_up)
{
    Guest guest("us");
    Person person(guest, "de", Sends::keysyms);
    person.press(KEY_LEFTSHIFT);
    person.press(KEY_7);
    person.release(KEY_LEFTSHIFT);
    person.tap({KEY_7});
    EXPECT_TEXT(guest.text, "/7");
    EXPECT(guest.held.empty());
}

TEST(input_keyboard, locks_that_were_set_outside_the_viewer_are_followed)
{
    for (const char *layout : {"us", "fr", "ch", "ru"}) {
        Guest guest(layout, false);
        Person person(guest, layout, Sends::keysyms_and_codes);
        for (int round = 0; round < 3; round++) {
            for (const KeyCode lock : {KEY_CAPSLOCK, KEY_NUMLOCK})
                for (const bool down : {true, false})
                    person.key(lock, down);
            person.tap({KEY_A, KEY_LEFTBRACE, KEY_KP1});
            person.chord({KEY_LEFTSHIFT, KEY_B});
        }
        EXPECT_TEXT(guest.text, person.text);
    }
}

TEST(input_keyboard, one_viewers_caps_lock_is_not_anothers)
{
    for (const Sends sends : both_kinds) {
        Guest guest("us", false);
        Person first(guest, "us", Sends::keysyms_and_codes);
        Person second(guest, "us", sends);
        first.tap({KEY_CAPSLOCK, KEY_A});
        second.tap({KEY_B});
        first.tap({KEY_C});
        EXPECT_TEXT(guest.text, "AbC");
    }
}

TEST(input_keyboard, a_viewer_that_leaves_releases_only_its_own_keys)
{
    Guest guest("us", false);
    Person staying(guest, "us", Sends::keysyms_and_codes);
    staying.press(KEY_LEFTCTRL);
    {
        Person leaving(guest, "us", Sends::keysyms);
        leaving.press(KEY_LEFTCTRL);
        leaving.press(KEY_X);
    }
    EXPECT(guest.held == std::set<KeyCode>{KEY_LEFTCTRL});
}

TEST(input_layout, a_fifth_level_is_reached)
{
    Guest guest("de(neo)");
    guest.type("ü{α7¡");
    EXPECT_TEXT(guest.text, "ü{α7¡");
}

TEST(input_layout, a_name_that_is_not_one_layout_is_refused)
{
    for (const char *name : {"", "klingon", "de(nothing)", "us,ru", "../symbols/us", "us+de"})
        EXPECT(error_of([&] { backend::Layout::named(name); }).starts_with("there is no keyboard"));
}

TEST(input_text, only_utf8_is_text)
{
    using namespace std::literals;
    for (const std::string_view bad : {"a\xe9"sv, "a\x80"sv, "a\xc0\xaf"sv, "a\xe2\x82z"sv,
                                       "a\xf8\x88\x80\x80\x80"sv, "a\xf4\x90\x80\x80"sv, "a\0b"sv})
        EXPECT_TEXT(error_of([&] { backend::keysyms_of(bad); }), "byte 2 is not text in UTF-8");
    EXPECT(backend::keysyms_of("\t€😀\n") ==
           std::vector<Keysym>{XKB_KEY_Tab, XKB_KEY_EuroSign, 0x101f600, XKB_KEY_Linefeed});
}

TEST(input_text, every_kind_of_line_end_is_one_return)
{
    Guest guest("us");
    guest.type("\xef\xbb\xbfx\r\n\ny\rz\t");
    EXPECT_TEXT(guest.text + " " + commands_of(guest), "xyz Return Return Return Tab");
}

TEST(input_text, a_missing_character_is_placed_and_nothing_is_typed)
{
    Guest guest("us");
    EXPECT(error_of([&] { guest.type("one\r\ntwö"); }).find("character 3 of line 2") !=
           std::string::npos);
    EXPECT_TEXT(guest.text, "");
}

TEST(input_text, keys_are_typed_by_name)
{
    Guest guest("fr");
    guest.type("Ctrl+alt+delete ctrl+a\nshift+Tab ctrl+1 Caps_Lock q", true);
    EXPECT_TEXT(commands_of(guest), "Ctrl+Alt+Delete Ctrl+a Shift+ISO_Left_Tab Ctrl+Shift+1");
    EXPECT_TEXT(guest.text, "Q");
    EXPECT(guest.held.empty() && !guest.keyboard.locks().caps);
    for (const char *names : {"ctrl+", "Anykey", "Cyrillic_a", "a+b+c+d+e+f+g+h+i"})
        EXPECT(!error_of([&] { guest.type(names, true); }).empty());
}

} // namespace transom::test
