// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/base/shared_memory.hpp"
#include "kunit/harness/test.hpp"

using namespace transom;

TEST(shared_memory, a_loaded_value_is_a_private_copy)
{
    const auto words = test::make_array<std::uint32_t>(4);
    const SharedMemory shared(words.data(), words.size_bytes());

    words[2] = 7;
    const auto copy = shared.load<std::uint32_t>(8);
    words[2] = 8;
    EXPECT_EQ(copy, 7);
    EXPECT_EQ(shared.acquire(8), 8);
}

TEST(shared_memory, a_slice_counts_from_its_own_start)
{
    const auto words = test::make_array<std::uint32_t>(4);
    const auto slice = SharedMemory(words.data(), words.size_bytes()).slice(8, 8);

    slice.release(4, 9);
    EXPECT_EQ(words[3], 9);
    EXPECT_EQ(slice.size(), 8);
}
