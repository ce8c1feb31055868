// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A turned layer is read a whole tile at a time, along its image's rows, where the vector routines
// and the caches work. What that gives is kept as lines that run along the screen's rows.
#pragma once

#include "core-cxx/compose/routines.hpp"

namespace transom::compose {

// The columns are for all turned layers of a tile together, in shares of whole steps.
constexpr std::int32_t max_turned_columns = 256;
constexpr std::int32_t turned_column_step = 32;
constexpr std::int32_t max_turned_rows = 64;

// What a column may take: lines of one byte each, or a quarter as many of pixels.
constexpr std::int32_t turned_column_bytes = 512;

// In columns. A wide tile's is no power of two, so that a column spreads over the cache's sets.
constexpr std::size_t turned_pitch(std::size_t columns)
{
    const std::size_t steps = (columns + turned_column_step - 1) / turned_column_step;
    return (steps + (columns > max_turned_columns / 2)) * turned_column_step;
}

// A CPU does not foresee short runs that lie a pitch apart, so it is told this many columns ahead.
constexpr std::int32_t prefetched_columns = 16;

} // namespace transom::compose
