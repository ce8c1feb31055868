// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <array>
#include <optional>
#include <span>

#include "core-cxx/base/shared_memory.hpp"
#include "core-cxx/camera/format.hpp"

namespace transom::camera {

using Memory = transom_camera_memory;
using Pages = transom_camera_pages;

// Where a backend's planes go, so that they land in user space's buffer as V4L2 lays them out.
//
// The backend gets every page of the buffer that holds nothing but one plane. Any other page has
// a bounce page, which is copied from: one that the buffer shares with a program's other data, or
// that a plane's padding would spill into. Rows that must change their stride are copied too.
class PlaneMap {
public:
    enum class Kind : std::uint8_t {
        // As few copies as can be. Planes may then reach a few pages past the layout's size,
        // which a backend that follows the protocol to the letter will refuse.
        direct,
        // Planes one after another from offset zero, all of them copied.
        staged,
    };

    PlaneMap() = default;
    // The layout fits the format, and the memory holds the format.
    PlaneMap(const Format &format, const Layout &layout, const Memory &memory, Kind kind,
             std::size_t page_size);

    const Pages &pages() const { return pages_; }
    const std::array<std::uint32_t, max_planes> &plane_offsets() const { return offsets_; }

    // The frame's length for user space, or nothing if the backend's figure is impossible.
    std::optional<std::uint32_t> frame_length(std::uint32_t used_sz) const;
    // Copies what the backend did not write in place, and returns how many bytes that was.
    std::size_t complete(SharedMemory shared, std::uint32_t length) const;

private:
    // Rows, or one long row, from the backend's pages to the buffer.
    struct Run {
        std::size_t from, to;
        std::size_t rows, row_bytes;
        std::size_t from_stride, to_stride;
        // The part of a single row that needs no copy.
        std::size_t in_place_begin, in_place_end;
    };

    void place_planes(const PixelFormat &pixels, const Format &format, const Layout &layout,
                      std::size_t page_size);
    std::size_t next_offset(std::size_t to, std::size_t page_size) const;
    void share_in_place(unsigned index, std::size_t limit, std::size_t page_size);

    Memory memory_{};
    Pages pages_{};
    std::array<std::uint32_t, max_planes> offsets_{};
    std::array<Run, max_planes> runs_{};
    std::uint32_t layout_size_ = 0;
    std::uint32_t format_size_ = 0;
    // Of an uncompressed frame, less all padding. Zero for any other.
    std::uint32_t pixel_bytes_ = 0;
};

} // namespace transom::camera
