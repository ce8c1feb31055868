// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What the compositor keeps in its caller's scratch memory.
#pragma once

#include "core-cxx/compose/deep.hpp"
#include "core-cxx/compose/sampler.hpp"

namespace transom::compose {

// Narrower tiles would defeat prefetching, and wider ones overflow the first-level cache.
constexpr std::int32_t max_tile_columns = 4096;
constexpr std::int32_t staged_rows = 16;

// Hands out the scratch area. Started from zero, it measures instead.
class ScratchAllocator {
public:
    explicit ScratchAllocator(std::uintptr_t start) : next_(start) {}

    template <class T>
    T *take(std::size_t count)
    {
        const std::uintptr_t start = (next_ + cache_line - 1) & -cache_line;
        next_ = start + count * sizeof(T);
        return reinterpret_cast<T *>(start); // NOLINT(performance-no-int-to-ptr)
    }

    LineSampler::Tables take_tables(std::size_t length)
    {
        return {take<std::uint16_t>(length),
                take<PairWeights>(length),
                {take<WidePixel>(length), take<WidePixel>(length)}};
    }

    std::uintptr_t end() const { return next_; }

private:
    std::uintptr_t next_;
};

struct Workspace {
    Workspace(ScratchAllocator &allocator, std::uint32_t screen_width)
    {
        const std::size_t columns = std::min<std::size_t>(screen_width, max_tile_columns);

        // Enough to resample two layers at full width. More make the tiles narrower.
        table_columns = static_cast<std::int32_t>(2 * std::max(columns, cache_line));
        samplers = allocator.take<Sampler>(TRANSOM_MAX_LAYERS);
        blended = allocator.take<Byte>(columns * pixel_bytes);
        sampled = allocator.take<Byte>(columns * pixel_bytes);
        black = allocator.take<Byte>(columns * pixel_bytes);
        staged = allocator.take<Byte>(columns * pixel_bytes * staged_rows);
        shared = allocator.take<Sampler::Shared>(1);
        tables = allocator.take_tables(table_columns);
        turning_tables = allocator.take_tables(max_turned_rows);
        deep = allocator.take<DeepRows>(1);
    }

    Sampler *samplers;
    Byte *blended; // the layers so far
    Byte *sampled; // the next layer
    Byte *black;
    Byte *staged; // rows on their way to YUV
    Sampler::Shared *shared;
    LineSampler::Tables tables;
    std::int32_t table_columns;
    LineSampler::Tables turning_tables;
    DeepRows *deep;
};

} // namespace transom::compose
