// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/pixels/cursor.hpp"
#include "backend/view-kms/drm.hpp"
#include "backend/view-kms/dumb_buffer.hpp"

namespace transom::backend {

// A leased connector, with the two buffers that it shows in turn.
class Monitor : Pinned {
public:
    explicit Monitor(Fd lease);

    // Readable when a flip has finished.
    [[nodiscard]] int fd() const { return card_.get(); }

    // Probes the connector. True if it now wants another mode, or the same one set again.
    bool has_changed();
    // Shows black from new buffers, in the preferred mode. False if nothing is plugged in.
    bool reset();

    [[nodiscard]] Size size() const { return {mode_.hdisplay, mode_.vdisplay}; }
    [[nodiscard]] std::uint32_t refresh_hz() const { return mode_.vrefresh; }
    [[nodiscard]] const DumbBuffer &buffer(std::size_t index) const { return *buffers_.at(index); }
    // The one that is not being shown, once a flip has finished.
    [[nodiscard]] std::uint32_t back_buffer() const { return back_; }

    void flip(std::span<const Rect> damage);
    // Waits for it. False if there was none.
    bool finish_flip();

    // Empty if the card has no cursor.
    [[nodiscard]] Size cursor_plane() const { return cursor_plane_; }
    // Null hides it.
    void set_cursor(const CursorImage *image);
    void move_cursor(Point top_left);

private:
    struct Property {
        std::uint32_t id = 0;
        std::uint64_t value = 0;
    };

    [[nodiscard]] Property property(std::uint32_t object, std::string_view name) const;
    [[nodiscard]] drmModeModeInfo preferred_mode() const;
    void find_planes();
    int flip_with_damage(std::uint32_t framebuffer, std::span<const Rect> damage);

    Fd card_;
    std::uint32_t connector_ = 0;
    std::uint32_t crtc_ = 0;
    // These stay 0 on a card that has no use for damage.
    std::uint32_t primary_ = 0;
    std::uint32_t framebuffer_property_ = 0;
    std::uint32_t damage_property_ = 0;
    Size cursor_plane_;

    drmModeModeInfo mode_{};
    std::array<std::unique_ptr<DumbBuffer>, 2> buffers_;
    std::uint32_t back_ = 0;
    bool flipping_ = false;
    std::unique_ptr<DumbBuffer> cursor_;
};

} // namespace transom::backend
