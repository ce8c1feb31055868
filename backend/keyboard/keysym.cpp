// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/keyboard/keysym.hpp"

#include <array>
#include <bit>

#include "backend/base/error.hpp"

namespace transom::backend {
namespace {

bool within(Keysym keysym, Keysym first, Keysym last)
{
    return keysym >= first && keysym <= last;
}

XkbPointer<xkb_context> make_context()
{
    XkbPointer<xkb_context> context(xkb_context_new(XKB_CONTEXT_NO_ENVIRONMENT_NAMES),
                                    xkb_context_unref);
    if (!context)
        throw Error(ENOENT, "there are no keyboard layouts; install xkb-data");
    xkb_context_set_log_fn(context.get(),
                           [](xkb_context *, xkb_log_level, const char *, va_list) {});
    return context;
}

// Takes one character off the front. Gives 0 if it is malformed.
char32_t take_character(std::string_view &utf8)
{
    constexpr std::array<char32_t, 5> least{0, 0, 0x80, 0x800, 0x10000};
    const auto lead = static_cast<unsigned char>(utf8.front());
    const std::size_t ones = std::countl_one(lead);
    if (ones == 1 || ones >= least.size() || ones > utf8.size())
        return 0;
    char32_t character = lead & 0x7f >> ones;
    for (std::size_t i = 1; i < ones; i++) {
        if ((utf8[i] & 0xc0) != 0x80)
            return 0;
        character = character << 6 | (utf8[i] & 0x3f);
    }
    utf8.remove_prefix(std::max<std::size_t>(ones, 1));
    return character >= least[ones] ? character : 0;
}

} // namespace

xkb_context *shared_xkb_context()
{
    static const XkbPointer<xkb_context> context = make_context();
    return context.get();
}

bool is_dead_key(Keysym keysym)
{
    return within(keysym, XKB_KEY_dead_grave, XKB_KEY_dead_currency) ||
           within(keysym, XKB_KEY_dead_a, XKB_KEY_dead_longsolidusoverlay);
}

bool is_character(Keysym keysym)
{
    const bool is_function = within(keysym, XKB_KEY_BackSpace, XKB_KEY_Delete);
    return is_dead_key(keysym) || (!is_function && xkb_keysym_to_utf32(keysym) >= ' ');
}

bool is_shortcut_modifier(Keysym keysym)
{
    return within(keysym, XKB_KEY_Control_L, XKB_KEY_Control_R) ||
           within(keysym, XKB_KEY_Meta_L, XKB_KEY_Hyper_R);
}

bool only_selects_symbols(Keysym keysym)
{
    return within(keysym, XKB_KEY_ISO_Lock, XKB_KEY_ISO_Level5_Lock) ||
           within(keysym, XKB_KEY_Mode_switch, XKB_KEY_Num_Lock) ||
           within(keysym, XKB_KEY_Caps_Lock, XKB_KEY_Shift_Lock);
}

Keysym canonical(Keysym keysym)
{
    switch (keysym) {
    case XKB_KEY_Meta_L:
        return XKB_KEY_Alt_L;
    case XKB_KEY_Meta_R:
        return XKB_KEY_Alt_R;
    case XKB_KEY_ISO_Left_Tab:
        return XKB_KEY_Tab;
    case XKB_KEY_KP_Insert:
        return XKB_KEY_Insert;
    case XKB_KEY_KP_Delete:
        return XKB_KEY_Delete;
    case XKB_KEY_KP_Decimal:
        return XKB_KEY_period;
    case XKB_KEY_KP_Separator:
        return XKB_KEY_comma;
    }
    if (within(keysym, XKB_KEY_KP_Home, XKB_KEY_KP_End))
        return keysym - XKB_KEY_KP_Home + XKB_KEY_Home;
    if (within(keysym, XKB_KEY_KP_0, XKB_KEY_KP_9))
        return keysym - XKB_KEY_KP_0 + XKB_KEY_0;
    if (is_character(keysym) && !is_dead_key(keysym))
        return xkb_utf32_to_keysym(xkb_keysym_to_utf32(keysym));
    return keysym;
}

std::vector<Keysym> keysyms_of(std::string_view utf8)
{
    std::vector<Keysym> keysyms;
    for (std::string_view rest = utf8; !rest.empty();) {
        const std::size_t offset = utf8.size() - rest.size();
        const char32_t character = take_character(rest);
        const Keysym keysym = xkb_utf32_to_keysym(character);
        if (!character || keysym == XKB_KEY_NoSymbol)
            throw Error(EILSEQ, "byte ", offset + 1, " is not text in UTF-8");
        keysyms.push_back(keysym);
    }
    return keysyms;
}

} // namespace transom::backend
