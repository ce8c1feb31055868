// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdint>
#include <functional>
#include <set>

namespace transom::backend {

// Turns X keysyms into the keys that type them on a US keyboard. It is for viewers that cannot
// send key codes, which need no translation and work with any layout.
class Keymap {
public:
    using Press = std::function<void(std::uint32_t code, bool down)>;

    explicit Keymap(Press press) : press_(std::move(press)) {}

    void type(std::uint32_t keysym, bool down);

private:
    void type_character(std::uint32_t code, bool shifted);

    Press press_;
    std::set<std::uint32_t> held_shifts_;
};

} // namespace transom::backend
