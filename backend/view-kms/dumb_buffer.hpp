// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <span>

#include "backend/base/fd.hpp"
#include "backend/base/pinned.hpp"
#include "backend/pixels/geometry.hpp"

namespace transom::backend {

// Zeroed memory of a card, with 32 bits for each pixel.
class DumbBuffer : Pinned {
public:
    DumbBuffer(int card, Size size);
    ~DumbBuffer();

    [[nodiscard]] std::uint32_t handle() const { return handle_; }
    [[nodiscard]] std::uint32_t pitch() const { return pitch_; }
    // As XRGB8888.
    std::uint32_t framebuffer();
    [[nodiscard]] Fd export_writable() const;
    // Into the top left corner.
    void write(Size size, std::span<const std::uint32_t> pixels) const;

private:
    int card_;
    Size size_;
    std::uint32_t handle_ = 0;
    std::uint32_t pitch_ = 0;
    std::uint64_t bytes_ = 0;
    std::uint32_t framebuffer_ = 0;
};

} // namespace transom::backend
