// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/keyboard/text.hpp"

#include <algorithm>
#include <sstream>
#include <utility>

#include "backend/base/error.hpp"

namespace transom::backend {
namespace {

constexpr std::size_t longest_chord = 8;

Keysym keysym_named(const std::string &name)
{
    static const std::map<std::string, Keysym> short_names{{"ctrl", XKB_KEY_Control_L},
                                                           {"alt", XKB_KEY_Alt_L},
                                                           {"shift", XKB_KEY_Shift_L},
                                                           {"super", XKB_KEY_Super_L}};
    std::string small = name;
    std::ranges::transform(small, small.begin(),
                           [](unsigned char letter) { return std::tolower(letter); });
    if (short_names.contains(small))
        return short_names.at(small);
    for (const auto flags : {XKB_KEYSYM_NO_FLAGS, XKB_KEYSYM_CASE_INSENSITIVE})
        if (const Keysym keysym = xkb_keysym_from_name(name.c_str(), flags))
            return canonical(keysym);
    throw Error(EINVAL, "there is no key ", quote(name),
                "; keys have X11's names, such as Return, F2, plus and Page_Down");
}

} // namespace

std::vector<Chord> parse_text(std::string_view utf8, const Layout &layout)
{
    constexpr std::string_view byte_order_mark = "\xef\xbb\xbf";
    if (utf8.starts_with(byte_order_mark))
        utf8.remove_prefix(byte_order_mark.size());

    std::vector<Chord> chords;
    std::size_t line = 1;
    std::size_t column = 1;
    Keysym previous = XKB_KEY_NoSymbol;
    for (Keysym keysym : keysyms_of(utf8)) {
        if (std::exchange(previous, keysym) == XKB_KEY_Return && keysym == XKB_KEY_Linefeed)
            continue;
        if (keysym == XKB_KEY_Linefeed)
            keysym = XKB_KEY_Return;
        if (layout.strokes_for(keysym).empty())
            throw Error(EILSEQ, "the layout ", quote(layout.name()), " has no key for character ",
                        column, " of line ", line, ", so nothing was typed; is it the guest's? ",
                        "--layout names another");
        chords.push_back({keysym});
        line += keysym == XKB_KEY_Return;
        column = keysym == XKB_KEY_Return ? 1 : column + 1;
    }
    return chords;
}

std::vector<Chord> parse_key_names(std::string_view names, const Layout &layout)
{
    std::vector<Chord> chords;
    std::istringstream words{std::string(names)};
    for (std::string word; words >> word;) {
        Chord &chord = chords.emplace_back();
        for (const std::string &name : split(word, '+')) {
            chord.push_back(keysym_named(name));
            if (layout.strokes_for(chord.back()).empty())
                throw Error(EINVAL, "the layout ", quote(layout.name()), " has no key ",
                            quote(name));
        }
        if (chord.size() > longest_chord)
            throw Error(E2BIG, quote(word), " has more than ", longest_chord, " keys");
    }
    return chords;
}

} // namespace transom::backend
