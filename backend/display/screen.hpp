// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/base/memory_file.hpp"
#include "backend/display/buffers.hpp"

namespace transom::backend {

// What one connector shows. It outlives connections, so that a viewer does too.
//
// A flip only notes the framebuffer. Its pixels are copied when somebody looks, or when the flips
// pause, after which drawing into it shows nothing until it is flipped again.
class Screen : Pinned {
public:
    Screen(Guest &guest, Directory nodes);

    // The connector's nodes, which the guest can rewrite.
    [[nodiscard]] const Directory &nodes() const { return nodes_; }
    [[nodiscard]] Size resolution() const;
    [[nodiscard]] Guest &guest() const { return guest_; }

    void turn_on(const xendispl_set_config_req &config, const Framebuffer &framebuffer);
    void turn_off();
    void flip(const Framebuffer &framebuffer);
    // The picture stays, as on a monitor that holds its last frame.
    void forget(const Framebuffer &framebuffer);

    [[nodiscard]] bool on() const { return static_cast<bool>(share_); }
    [[nodiscard]] Size mode() const { return mode_; }
    // XRGB8888 without padding. Only while it is on.
    const MemoryFile &picture();

    void on_change(Callback callback) { on_change_ = std::move(callback); }

private:
    void settle();
    void report_change() const;

    Guest &guest_;
    Directory nodes_;
    Size mode_;
    std::int32_t x_ = 0;
    std::int32_t y_ = 0;
    Quota::Share share_;
    std::optional<MemoryFile> picture_;
    const Framebuffer *uncopied_ = nullptr;
    Timer pause_;
    Callback on_change_;
};

} // namespace transom::backend
