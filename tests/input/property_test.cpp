// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// People hit keys at random, several at a time, and let go of them in any order.
#include <algorithm>
#include <cstdio>

#include "tests/input/rig.hpp"

namespace transom::test {
namespace {

constexpr std::array layouts{"us", "us(intl)", "us(dvorak)", "gb", "de", "fr",
                             "ch", "es",       "cz",         "pl", "tr", "ru"};
constexpr int steps = 200;

KeyCode any_key(Random &random)
{
    constexpr std::array modifiers{KEY_LEFTSHIFT, KEY_RIGHTSHIFT, KEY_RIGHTALT, KEY_CAPSLOCK,
                                   KEY_NUMLOCK};
    if (random.one_in(4))
        return modifiers[random.below(modifiers.size())];
    if (random.one_in(12))
        return KEY_KP7 + random.below(KEY_KP0 - KEY_KP7 + 1);
    for (;;)
        if (const KeyCode code = random.below(KEY_102ND + 1); backend::is_character_key(code))
            return code;
}

void release_any(Person &person, Random &random)
{
    person.release(*std::next(person.held.begin(), random.below(person.held.size())));
}

// Alt makes shortcuts, and Alt+Shift and Shift+Num Lock mean something else to XKB.
bool only_types(const Person &person, KeyCode code)
{
    // A Unicode keysym for an ASCII letter is in no Compose table. We compose it all the same.
    if (person.composing() && person.keysym_of(code) >> 8 == 0x10000)
        return false;
    // Without key codes, RFB cannot tell a second key of one keysym from a repeat of the first.
    const auto is_twin = [&](KeyCode held) {
        return person.keysym_of(held) == person.keysym_of(code);
    };
    if (std::ranges::any_of(person.held, is_twin))
        return false;
    if (code == KEY_RIGHTALT)
        return person.keysym_of(code) == XKB_KEY_ISO_Level3_Shift;
    return person.keysym_of(code) != XKB_KEY_NoSymbol &&
           !(code == KEY_NUMLOCK && person.has(XKB_MOD_NAME_SHIFT));
}

// Calls `check` with what each press has typed at the viewer and in the guest.
template <class Check>
bool type_at_random(Person &person, Guest &guest, Random &random, Check check)
{
    for (int step = 0; step < steps; step++) {
        if (person.held.size() > random.below(4)) {
            release_any(person, random);
            if (person.held.empty() && !EXPECT(guest.held.empty()))
                return false;
        } else if (const KeyCode code = any_key(random);
                   !person.held.contains(code) && only_types(person, code)) {
            guest.text.clear();
            guest.log.clear();
            const std::string typed = person.press(code);
            if (!check(typed, guest.text))
                return false;
        }
    }
    return true;
}

bool is_one_character(const std::string &utf8)
{
    return std::ranges::count_if(utf8, [](char byte) { return (byte & 0xc0) != 0x80; }) == 1;
}

} // namespace

TEST(input_properties, a_named_layout_gets_what_was_typed_on_any_other_or_the_log_says_so)
{
    Random random(1);
    int arrived = 0;
    int logged = 0;
    for (const char *guest_layout : layouts) {
        Guest guest(guest_layout);
        const auto check = [&](const std::string &typed, const std::string &got) {
            if (!is_one_character(typed))
                return EXPECT(!guest.composing());
            if (!guest.can_type(typed))
                return ++logged && EXPECT_EQ(guest.log.size(), 1) && EXPECT_TEXT(got, "");
            return ++arrived && EXPECT_TEXT(got, typed) && EXPECT(guest.log.empty());
        };
        for (const char *viewer_layout : layouts) {
            for (const Sends sends : {Sends::keysyms, Sends::keysyms_and_codes}) {
                REQUIRE(guest.held.empty() && !guest.has(XKB_MOD_NAME_CAPS));
                Person person(guest, viewer_layout, sends);
                if (!type_at_random(person, guest, random, check))
                    return void(std::printf("# from %s to %s\n", viewer_layout, guest_layout));
            }
        }
    }
    std::printf("# %d characters arrived, and %d were logged\n", arrived, logged);
    EXPECT(arrived > 10000 && logged > 1000);
}

TEST(input_properties, with_no_layout_named_equal_layouts_agree)
{
    Random random(2);
    for (const char *layout : layouts) {
        Guest guest(layout, false);
        for (int visit = 0; visit < 10; visit++) {
            {
                Person person(guest, layout, Sends::keysyms_and_codes);
                if (!type_at_random(person, guest, random, [](const auto &typed, const auto &got) {
                        return EXPECT_TEXT(got, typed);
                    }))
                    return void(std::printf("# on %s\n", layout));
            }
            REQUIRE(guest.held.empty());
            REQUIRE(!guest.has(XKB_MOD_NAME_CAPS) && !guest.has(XKB_MOD_NAME_NUM));
            while (guest.composing())
                guest.key(KEY_ESC, true), guest.key(KEY_ESC, false);
        }
    }
}

TEST(input_properties, text_arrives_whatever_a_viewer_holds)
{
    Random random(3);
    for (const char *name : layouts) {
        Guest guest(name);
        Person person(guest, "de", Sends::keysyms_and_codes);
        std::string text;
        for (Keysym character = ' '; character < 0x500; character++) {
            std::array<char, 8> utf8{};
            xkb_keysym_to_utf8(xkb_utf32_to_keysym(character), utf8.data(), utf8.size());
            if (guest.can_type(utf8.data()))
                text += utf8.data();
        }
        person.press(KEY_LEFTCTRL);
        person.press(random.one_in(2) ? KEY_RIGHTSHIFT : KEY_LEFTALT);
        guest.type(text);
        EXPECT(text.size() > 90);
        EXPECT_TEXT(guest.text, text);
        EXPECT(guest.held.empty());
    }
}

TEST(input_properties, no_key_stays_down_whatever_viewers_send)
{
    constexpr std::array<Keysym, 12> keysyms{0,
                                             XKB_KEY_a,
                                             XKB_KEY_A,
                                             XKB_KEY_eacute,
                                             XKB_KEY_at,
                                             XKB_KEY_Shift_L,
                                             XKB_KEY_dead_acute,
                                             XKB_KEY_Multi_key,
                                             XKB_KEY_KP_1,
                                             XKB_KEY_Control_L,
                                             XKB_KEY_Caps_Lock,
                                             XKB_KEY_ISO_Level3_Shift};
    Random random(4);
    for (int round = 0; round < 20; round++) {
        Guest guest("de", random.one_in(2));
        for (int step = 0; step < 200; step++) {
            const backend::ViewerId viewer = 1 + random.below(3);
            const backend::ViewerKey key{random.one_in(8) ? random.next()
                                                          : keysyms[random.below(keysyms.size())],
                                         random.one_in(2) ? 0 : random.below(KEY_F1)};
            if (random.one_in(3))
                guest.keyboard.release(viewer, key);
            else
                guest.keyboard.press(viewer, key);
        }
        for (const backend::ViewerId viewer : {1, 2, 3})
            guest.keyboard.remove(viewer);
        REQUIRE(guest.held.empty());
    }
}

} // namespace transom::test
