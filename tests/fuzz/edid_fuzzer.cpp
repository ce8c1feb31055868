// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// EDIDs from a backend: only whole, valid ones may reach DRM, and none with an overflowed clock.

#include <numeric>

#include "core-cxx/display/displif.hpp"
#include "core-cxx/display/edid.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace transom::test {
namespace {

using display::edid_block_size;

std::uint8_t sum_of_block(const std::uint8_t *block)
{
    return std::accumulate(block, block + edid_block_size, 0);
}

bool is_too_slow(const std::uint8_t *timing)
{
    const int width = timing[2] + timing[4] / 16 * 256, height = timing[5] + timing[7] / 16 * 256;
    const double pixels = 1.0 * (width + timing[3] + timing[4] % 16 * 256) *
                          (height + timing[6] + timing[7] % 16 * 256);
    const double clock = 1e4 * (timing[0] + timing[1] * 256);
    return width && height && clock > 0 && clock / pixels < 22.5;
}

} // namespace

void fuzz(Input &input)
{
    static std::uint8_t shared[display::edid_max_size], copy[display::edid_max_size];
    constexpr std::uint8_t header[] = {0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0};
    const std::uint32_t claimed = input.one_in(4) ? input.number() : input.below(258) * 128;
    const std::uint32_t valid_blocks = input.below(4);

    __builtin_memset(shared, 0, sizeof(shared));
    shared[126] = input.below(256);
    input.ConsumeData(shared, sizeof(shared));

    // Left to chance, few inputs would get past the header and the checksums.
    if (valid_blocks > 0)
        __builtin_memcpy(shared, header, sizeof(header));
    for (std::size_t at = 0; at < valid_blocks * edid_block_size; at += edid_block_size)
        shared[at + edid_block_size - 1] -= sum_of_block(shared + at);

    const auto edid = display::read_edid({shared, sizeof(shared)}, claimed, copy);
    if (!edid) {
        EXPECT(edid.error()[0] != '\0');
        return;
    }

    EXPECT(edid->data() == copy && edid->size() <= claimed);
    EXPECT_EQ(edid->size(), (1 + shared[126]) * edid_block_size);
    EXPECT_EQ(__builtin_memcmp(copy, shared, edid->size()), 0);

    EXPECT(!display::is_from_transom_daemon(*edid) || copy[77] == 'T');
    const display::Size size = display::preferred_size(*edid);
    display::repair_pixel_clocks(*edid);
    EXPECT(display::preferred_size(*edid) == size && copy[126] == shared[126]);
    for (std::size_t at = 54; at < 126; at += 18) {
        EXPECT(!is_too_slow(copy + at));
        EXPECT(is_too_slow(shared + at) || __builtin_memcmp(copy + at, shared + at, 18) == 0);
    }
    EXPECT_EQ(__builtin_memcmp(copy, header, sizeof(header)), 0);
    for (std::size_t at = 0; at < edid->size(); at += edid_block_size)
        EXPECT_EQ(sum_of_block(copy + at), 0);
}

} // namespace transom::test
