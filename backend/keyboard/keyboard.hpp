// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <functional>
#include <set>

#include "backend/keyboard/composer.hpp"
#include "backend/keyboard/layout.hpp"
#include "backend/keyboard/locks.hpp"

namespace transom::backend {

// From 1 up
using ViewerId = std::uint64_t;

// What a viewer says of a key. Either may be 0.
struct ViewerKey {
    Keysym keysym = XKB_KEY_NoSymbol;
    KeyCode code = 0;
};

// One keyboard of a guest, which any number of viewers share. It knows nothing of Xen.
//
// While the guest's layout is unknown, a key with a code is passed on by position, and the guest's
// locks are made to follow the viewer's. Any other key is translated: the guest gets the keys that
// give the same keysym in its layout, and its Caps Lock stays off.
class Keyboard : Pinned {
public:
    using Send = std::function<void(KeyCode code, bool down)>;
    // Never given the character itself, which may be part of a password.
    using Log = std::function<void(const std::string &line)>;

    static constexpr const char *default_layout = "us";

    // `layout` is empty if it is unknown, and `locks` are those that are on in the guest.
    Keyboard(std::string layout, Locks locks, Send send, Log log);

    void press(ViewerId viewer, ViewerKey key);
    void release(ViewerId viewer, ViewerKey key);
    // Releases what it holds. After the last viewer, the locks are turned off.
    void remove(ViewerId viewer);
    // First releases what viewers hold, so that no text becomes a shortcut. A lock key that is
    // typed this way is not counted, so it brings a guest that is out of step back in.
    void type(const Chord &chord, const Layout &layout);

    [[nodiscard]] std::string layout_name() const;
    [[nodiscard]] Locks locks() const { return locks_; }

private:
    struct HeldKey {
        ViewerId viewer;
        ViewerKey key;
        KeyCode guest_code;             // 0 if it holds nothing down in the guest
        bool modifiers_changed = false; // so it may go up under another keysym
        bool is_latest = true;          // a later key takes away the modifiers that it needs
    };

    struct Viewer {
        Composer composer;
        bool sends_keysyms = false;
    };

    // These prepare the guest for a key and give its code, or 0.
    KeyCode pass_on(ViewerKey key);
    KeyCode translate(Viewer &viewer, ViewerKey key);
    KeyCode prepare_keysym(Keysym keysym, KeyCode position, const Layout &layout);
    KeyCode prepare_stroke(const Stroke &stroke);

    void note_modifier_change(ViewerId viewer, Keysym keysym);
    void set_locks(Locks wanted);
    void hold(const HeldKey &key);
    void tap(KeyCode code);
    void lift(KeyCode code);
    void update_guest();
    [[nodiscard]] bool shift_held() const;
    [[nodiscard]] bool any_held(bool (*wanted)(Keysym)) const;

    const std::string layout_;
    Locks locks_;
    Send send_;
    Log log_;

    std::map<ViewerId, Viewer> viewers_;
    std::vector<HeldKey> held_;
    // The latest character's. Its modifiers stay while it is held, or the guest would repeat
    // another character.
    std::optional<Stroke> stroke_;
    std::set<KeyCode> down_in_guest_;
};

} // namespace transom::backend
