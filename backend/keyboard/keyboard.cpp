// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/keyboard/keyboard.hpp"

#include <algorithm>
#include <linux/input-event-codes.h>

#include "backend/base/text.hpp"

namespace transom::backend {
namespace {

constexpr std::size_t most_held_keys = 64;

bool is_shift(KeyCode code)
{
    return code == KEY_LEFTSHIFT || code == KEY_RIGHTSHIFT;
}

bool is_modifier(Keysym keysym)
{
    return keysym == XKB_KEY_Shift_L || keysym == XKB_KEY_Shift_R || is_shortcut_modifier(keysym) ||
           only_selects_symbols(keysym);
}

// True if it cannot be told from other keys once a modifier has changed.
bool may_change_keysym(ViewerKey key)
{
    return !key.code && !is_modifier(key.keysym);
}

bool same_key(ViewerKey one, ViewerKey other)
{
    return one.code == other.code && (one.code || canonical(one.keysym) == canonical(other.keysym));
}

} // namespace

Keyboard::Keyboard(std::string layout, Locks locks, Send send, Log log)
    : layout_(std::move(layout)), locks_(locks), send_(std::move(send)), log_(std::move(log))
{
}

std::string Keyboard::layout_name() const
{
    return layout_.empty() ? default_layout : layout_;
}

void Keyboard::press(ViewerId viewer, ViewerKey key)
{
    const auto earlier = std::ranges::find_if(held_, [&](const HeldKey &held) {
        return held.viewer == viewer && same_key(held.key, key);
    });
    if (earlier != held_.end()) {
        // The console has no repeat but the viewer's. Compositors ignore it and make their own.
        const bool is_latest = earlier->is_latest || is_modifier(key.keysym);
        if (is_latest && earlier->key.keysym == key.keysym &&
            down_in_guest_.contains(earlier->guest_code))
            return send_(earlier->guest_code, true);
        held_.erase(earlier);
    }

    note_modifier_change(viewer, key.keysym);
    // This may be a held key that repeats under a new keysym, and the old one would never go up.
    if (may_change_keysym(key))
        std::erase_if(held_, [&](const HeldKey &held) {
            return held.viewer == viewer && held.modifiers_changed;
        });
    if (held_.size() == most_held_keys)
        held_.erase(held_.begin());
    stroke_.reset();

    Viewer &state = viewers_[viewer];
    state.sends_keysyms |= key.keysym != XKB_KEY_NoSymbol;
    const bool by_position = key.code && (layout_.empty() || !state.sends_keysyms);
    const KeyCode code = by_position ? pass_on(key) : translate(state, key);
    // A key that is down already would only repeat.
    if (!is_modifier(key.keysym) || code == KEY_CAPSLOCK || code == KEY_NUMLOCK)
        lift(code);
    hold({viewer, key, code});
}

void Keyboard::release(ViewerId viewer, ViewerKey key)
{
    const bool was_held = std::erase_if(held_, [&](const HeldKey &held) {
        return held.viewer == viewer && same_key(held.key, key);
    });
    // It went down under another keysym, and the viewer's layout is unknown.
    if (!was_held && !key.code)
        std::erase_if(held_, [&](const HeldKey &held) {
            return held.viewer == viewer && may_change_keysym(held.key);
        });
    note_modifier_change(viewer, key.keysym);
    if (stroke_ && !std::ranges::count(held_, stroke_->code, &HeldKey::guest_code))
        stroke_.reset();
    update_guest();
}

void Keyboard::remove(ViewerId viewer)
{
    if (!viewers_.erase(viewer))
        return;
    std::erase_if(held_, [&](const HeldKey &held) { return held.viewer == viewer; });
    stroke_.reset();
    update_guest();
    if (viewers_.empty())
        set_locks({});
}

void Keyboard::type(const Chord &chord, const Layout &layout)
{
    held_.clear();
    for (const Keysym keysym : chord) {
        stroke_.reset();
        const KeyCode code = prepare_keysym(keysym, 0, layout);
        hold({0, {keysym, 0}, code});
    }
    stroke_.reset();
    for (; !held_.empty(); update_guest())
        held_.pop_back();
}

KeyCode Keyboard::pass_on(ViewerKey key)
{
    // AltGr hides the locks, and one that is being turned off lasts until its key is up.
    if (!any_held(only_selects_symbols))
        set_locks(locks_shown_by(key.keysym, key.code, shift_held(), locks_));

    // A person who has made another key of it has usually done so in the guest too.
    locks_.caps ^= key.code == KEY_CAPSLOCK && (!key.keysym || key.keysym == XKB_KEY_Caps_Lock);
    locks_.num ^= key.code == KEY_NUMLOCK && (!key.keysym || key.keysym == XKB_KEY_Num_Lock);
    return key.code;
}

KeyCode Keyboard::translate(Viewer &viewer, ViewerKey key)
{
    const Layout &layout = Layout::named(layout_name());
    if (only_selects_symbols(key.keysym))
        return 0;
    if (!key.keysym && !is_character_key(key.code))
        return pass_on(key);

    // A browser does not say which dead key it is.
    const Keysym keysym =
        key.keysym ? canonical(key.keysym) : layout.dead_key_at(key.code, shift_held());
    KeyCode code = 0;
    for (const Keysym spelled : viewer.composer.feed(keysym)) {
        tap(code);
        code = prepare_keysym(spelled, key.code, layout);
    }
    return code;
}

KeyCode Keyboard::prepare_keysym(Keysym keysym, KeyCode position, const Layout &layout)
{
    const bool is_shortcut = any_held(is_shortcut_modifier);
    // Ctrl+C must not gain a Shift from the viewer's Caps Lock, nor Ctrl+Shift+C lose its own.
    if (is_shortcut && xkb_keysym_to_lower(keysym) != xkb_keysym_to_upper(keysym)) {
        const std::vector<Stroke> &small = layout.strokes_for(xkb_keysym_to_lower(keysym));
        if (small.size() == 1 && small.front().shift != true && small.front().level_keys.empty())
            return small.front().code;
    }

    const std::vector<Stroke> &strokes = layout.strokes_for(keysym);
    if (strokes.empty()) {
        // A shortcut on a Cyrillic keyboard, or a key that types nothing
        if (position && (is_shortcut || (keysym && !is_character(keysym))))
            return position;
        log_(text("a viewer typed ", is_character(keysym) ? "a character" : "a key",
                  " that the layout ", quote(layout.name()), " does not have",
                  layout_.empty() ? "; name the guest's layout with --keyboard-layout" : ""));
        return 0;
    }
    if (!is_character(keysym))
        return strokes.front().code;

    set_locks({.caps = false, .num = locks_.num});
    if (strokes.size() > 1)
        tap(prepare_stroke(strokes.front()));
    return prepare_stroke(strokes.back());
}

KeyCode Keyboard::prepare_stroke(const Stroke &stroke)
{
    stroke_ = stroke;
    return stroke.code;
}

void Keyboard::note_modifier_change(ViewerId viewer, Keysym keysym)
{
    for (HeldKey &held : held_)
        held.modifiers_changed |=
            is_modifier(keysym) && held.viewer == viewer && may_change_keysym(held.key);
}

void Keyboard::set_locks(Locks wanted)
{
    if (wanted.caps != locks_.caps)
        tap(KEY_CAPSLOCK);
    if (wanted.num != locks_.num)
        tap(KEY_NUMLOCK);
    locks_ = wanted;
}

// The modifiers go first.
void Keyboard::hold(const HeldKey &key)
{
    update_guest();
    for (HeldKey &held : held_)
        held.is_latest = false;
    held_.push_back(key);
    update_guest();
}

void Keyboard::tap(KeyCode code)
{
    if (!code)
        return;
    lift(code);
    update_guest();
    send_(code, true);
    send_(code, false);
}

void Keyboard::lift(KeyCode code)
{
    for (HeldKey &held : held_)
        if (held.guest_code == code)
            held.guest_code = 0;
}

// Sends the difference between what is down in the guest and what should be.
void Keyboard::update_guest()
{
    std::set<KeyCode> wanted;
    for (const HeldKey &held : held_)
        wanted.insert(held.guest_code);
    wanted.erase(0);
    if (stroke_) {
        wanted.insert(stroke_->level_keys.begin(), stroke_->level_keys.end());
        if (stroke_->shift == false)
            std::erase_if(wanted, is_shift);
        else if (stroke_->shift == true && !shift_held())
            wanted.insert(KEY_LEFTSHIFT);
    }

    for (const KeyCode code : down_in_guest_)
        if (!wanted.contains(code))
            send_(code, false);
    for (const KeyCode code : wanted)
        if (!down_in_guest_.contains(code))
            send_(code, true);
    down_in_guest_ = std::move(wanted);
}

bool Keyboard::shift_held() const
{
    return std::ranges::any_of(held_, is_shift, &HeldKey::guest_code);
}

bool Keyboard::any_held(bool (*wanted)(Keysym)) const
{
    return std::ranges::any_of(held_, [&](const HeldKey &held) { return wanted(held.key.keysym); });
}

} // namespace transom::backend
