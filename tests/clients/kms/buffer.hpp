// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A framebuffer in any format, pitch and offset, and the memory behind it.

#pragma once

#include <span>

#include "tests/clients/kms/card.hpp"

namespace transom::kms {

struct Format;

// A GEM handle, closed along with this.
class Handle {
public:
    Handle() = default;
    Handle(int card, std::uint32_t handle) : card_(card), handle_(handle) {}
    Handle(Handle &&other) = delete;
    Handle &operator=(Handle &&other) noexcept;
    ~Handle();

    static Handle create_dumb(int card, std::uint32_t width, std::uint32_t height,
                              std::uint32_t bits, std::uint32_t *pitch = nullptr);
    static Handle import(int card, const Descriptor &dma_buf);

    std::uint32_t get() const { return handle_; }
    Descriptor export_dma_buf() const;

private:
    int card_ = -1;
    std::uint32_t handle_ = 0;
};

class Buffer {
public:
    struct Plane {
        std::uint32_t offset;
        std::uint32_t pitch;
        std::uint32_t row_bytes;
        std::uint32_t rows;
    };

    // buffer NAME WxH FORMAT [pitch=BYTES] [offset=BYTES] [source=dumb|export|udmabuf|DRIVER]
    Buffer(const Card &card, const Command &command);
    Buffer(Buffer &&) = delete;
    ~Buffer();

    std::uint32_t id() const { return id_; }
    std::uint32_t handle() const { return handle_.get(); }
    std::uint32_t width() const { return width_; }
    std::uint32_t height() const { return height_; }
    const std::vector<Plane> &planes() const { return planes_; }

    // All of it, padding included. Mapped on first use.
    std::span<std::byte> memory();

    // The rows of each plane in turn, without padding.
    std::vector<std::span<std::byte>> rows();

    void draw_pattern(std::uint32_t seed);
    void draw_rectangle(std::span<const std::int64_t> x_y_width_height, std::uint64_t pixel);
    void remove_framebuffer();

private:
    void lay_out(std::uint32_t pitch, std::uint32_t offset);
    void allocate(const std::string &source);
    void add_framebuffer();

    int card_;
    const Format &format_;
    std::uint32_t width_ = 0;
    std::uint32_t height_ = 0;
    std::vector<Plane> planes_;
    std::size_t size_ = 0;
    Descriptor dma_buf_;
    Handle handle_;
    std::uint32_t id_ = 0;
    std::byte *mapping_ = nullptr;
};

} // namespace transom::kms
