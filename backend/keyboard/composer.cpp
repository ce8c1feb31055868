// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/keyboard/composer.hpp"

#include <array>

namespace transom::backend {
namespace {

XkbPointer<xkb_compose_state> start_sequence()
{
    // The locale's own table: asking for it by name would bring root's ~/.XCompose instead.
    constexpr std::string_view source = "include \"%L\"\n";
    static const XkbPointer<xkb_compose_table> table(
        xkb_compose_table_new_from_buffer(shared_xkb_context(), source.data(), source.size(),
                                          "en_US.UTF-8", XKB_COMPOSE_FORMAT_TEXT_V1,
                                          XKB_COMPOSE_COMPILE_NO_FLAGS),
        xkb_compose_table_unref);
    return {table ? xkb_compose_state_new(table.get(), XKB_COMPOSE_STATE_NO_FLAGS) : nullptr,
            xkb_compose_state_unref};
}

std::vector<Keysym> spelled_by(xkb_compose_state *sequence)
{
    std::array<char, 256> utf8{};
    xkb_compose_state_get_utf8(sequence, utf8.data(), utf8.size());
    return keysyms_of(utf8.data());
}

} // namespace

std::vector<Keysym> Composer::feed(Keysym keysym)
{
    if (!sequence_ && (is_dead_key(keysym) || keysym == XKB_KEY_Multi_key))
        sequence_ = start_sequence();
    if (!sequence_ || xkb_compose_state_feed(sequence_.get(), keysym) == XKB_COMPOSE_FEED_IGNORED)
        return {keysym};

    const xkb_compose_status status = xkb_compose_state_get_status(sequence_.get());
    if (status == XKB_COMPOSE_COMPOSING)
        return {};
    const auto finished = std::move(sequence_);
    if (status == XKB_COMPOSE_COMPOSED)
        return spelled_by(finished.get());
    if (status == XKB_COMPOSE_NOTHING)
        return {keysym};
    // These two were meant to cancel the sequence, and no more.
    if (keysym == XKB_KEY_BackSpace || keysym == XKB_KEY_Escape)
        return {};
    return feed(keysym);
}

Keysym Composer::combine(Keysym dead_key, Keysym base)
{
    const auto sequence = start_sequence();
    if (!sequence)
        return XKB_KEY_NoSymbol;
    xkb_compose_state_feed(sequence.get(), dead_key);
    xkb_compose_state_feed(sequence.get(), base);
    const std::vector<Keysym> spelled = spelled_by(sequence.get());
    return spelled.size() == 1 ? spelled.front() : XKB_KEY_NoSymbol;
}

} // namespace transom::backend
