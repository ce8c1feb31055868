// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/camera/plane_map.hpp"

#include <algorithm>

namespace transom::camera {

namespace {

std::uintptr_t address_of(const Memory &memory)
{
    return reinterpret_cast<std::uintptr_t>(memory.start);
}

// Whether the planes, one after another, are already where the format has them.
bool is_native(const PixelFormat &pixels, const Format &format, const Layout &layout)
{
    for (unsigned plane = 0; plane < layout.num_planes; plane++) {
        const std::uint64_t stride = pixels.scaled_for(plane, format.stride);
        const bool padded =
            layout.plane_size[plane] != stride * pixels.rows_in(plane, format.height);
        if (layout.plane_stride[plane] != stride || (padded && plane + 1 < layout.num_planes))
            return false;
    }
    return true;
}

} // namespace

PlaneMap::PlaneMap(const Format &format, const Layout &layout, const Memory &memory, Kind kind,
                   std::size_t page_size)
    : memory_(memory), layout_size_(layout.size), format_size_(format.size)
{
    if (kind == Kind::staged)
        memory_.shareable = 0;

    const PixelFormat *const pixels = find_pixel_format(format.fourcc);
    if (pixels)
        pixel_bytes_ = static_cast<std::uint32_t>(
            image_size(*pixels, format.height, pixels->row_bytes(format.width)));

    if (pixels && !is_native(*pixels, format, layout)) {
        place_planes(*pixels, format, layout, page_size);
    } else {
        const std::size_t start = next_offset(0, page_size);
        std::size_t offset = start;
        for (unsigned plane = 0; plane < layout.num_planes; offset += layout.plane_size[plane++])
            offsets_[plane] = static_cast<std::uint32_t>(offset);
        runs_[0] = {start, 0, 1, std::min(format.size, layout.size), 0, 0, 0, 0};
        pages_.size = start + layout.size;
        share_in_place(0, memory_.shareable, page_size);
    }
    if (pages_.size < layout.size)
        pages_.size = layout.size;
}

void PlaneMap::place_planes(const PixelFormat &pixels, const Format &format, const Layout &layout,
                            std::size_t page_size)
{
    std::size_t to = 0;
    std::size_t from = 0;
    for (unsigned plane = 0; plane < pixels.planes; plane++) {
        const bool described = plane < layout.num_planes;
        const std::size_t rows = pixels.rows_in(plane, format.height);
        const std::size_t to_stride = pixels.scaled_for(plane, format.stride);
        const std::size_t from_stride = described
                                            ? layout.plane_stride[plane]
                                            : pixels.scaled_for(plane, layout.plane_stride[0]);
        const bool same_stride = described && from_stride == to_stride;
        if (described) {
            from = same_stride ? next_offset(to, page_size) : pages_.size;
            offsets_[plane] = static_cast<std::uint32_t>(from);
            pages_.size = from + layout.plane_size[plane];
        }
        if (same_stride) {
            runs_[plane] = {from, to, 1, rows * to_stride, 0, 0, 0, 0};
            share_in_place(plane, std::min(to + rows * to_stride, memory_.shareable), page_size);
        } else {
            const std::size_t bytes = pixels.scaled_for(plane, pixels.row_bytes(format.width));
            runs_[plane] = {from, to, rows, bytes, from_stride, to_stride, 0, 0};
        }
        from += rows * from_stride;
        to += rows * to_stride;
    }
}

// The first free offset that lies in its page as the buffer's byte `to` does.
std::size_t PlaneMap::next_offset(std::size_t to, std::size_t page_size) const
{
    if (memory_.shareable == 0)
        return pages_.size;
    return pages_.size + ((address_of(memory_) + to - pages_.size) & (page_size - 1));
}

// Shares the run's whole pages, as far as they end by the buffer's byte `limit`.
void PlaneMap::share_in_place(unsigned index, std::size_t limit, std::size_t page_size)
{
    Run &run = runs_[index];
    const std::size_t begin = -(address_of(memory_) + run.to) & (page_size - 1);
    if (limit <= run.to + begin || run.row_bytes <= begin)
        return;
    const std::size_t count = std::min((limit - run.to - begin) / page_size,
                                       (run.row_bytes - begin + page_size - 1) / page_size);
    run.in_place_begin = begin;
    run.in_place_end = begin + count * page_size;
    pages_.own[index] = {(run.from + begin) / page_size, count,
                         static_cast<std::byte *>(memory_.start) + run.to + begin};
}

std::optional<std::uint32_t> PlaneMap::frame_length(std::uint32_t used_sz) const
{
    if (used_sz == 0 || used_sz > layout_size_ || used_sz < pixel_bytes_)
        return {};
    if (pixel_bytes_ != 0)
        return format_size_;
    if (used_sz > format_size_)
        return {};
    return used_sz;
}

std::size_t PlaneMap::complete(SharedMemory shared, std::uint32_t length) const
{
    std::size_t copied = 0;
    const auto copy = [&](std::size_t from, std::size_t to, std::size_t begin, std::size_t end) {
        end = std::min(end, length - to);
        if (begin >= end)
            return;
        shared.read(from + begin,
                    {static_cast<std::byte *>(memory_.start) + to + begin, end - begin});
        copied += end - begin;
    };
    for (const Run &run : runs_) {
        for (std::size_t row = 0; row < run.rows; row++) {
            const std::size_t from = run.from + row * run.from_stride;
            const std::size_t to = run.to + row * run.to_stride;
            copy(from, to, 0, run.in_place_begin);
            copy(from, to, run.in_place_end, run.row_bytes);
        }
    }
    return copied;
}

} // namespace transom::camera
