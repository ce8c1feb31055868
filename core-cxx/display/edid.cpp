// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/edid.hpp"

#include "core-cxx/display/displif.hpp"

namespace transom::display {

namespace {

constexpr std::uint8_t signature[] = {0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0};
constexpr std::size_t extension_count_at = 126;

bool sums_to_zero(std::span<const std::uint8_t> block)
{
    std::uint8_t sum = 0;
    for (const std::uint8_t byte : block)
        sum += byte;
    return sum == 0;
}

} // namespace

Result<std::span<const std::uint8_t>, const char *>
read_edid(SharedMemory shared, std::uint32_t claimed, std::span<std::uint8_t> copy)
{
    if (claimed < edid_block_size || claimed > copy.size() || claimed % edid_block_size != 0)
        return "its size is not 1 to 256 blocks";

    shared.read(0, std::as_writable_bytes(copy.first(claimed)));
    if (__builtin_memcmp(copy.data(), signature, sizeof(signature)) != 0)
        return "it has no EDID header";

    const std::size_t size = (1 + copy[extension_count_at]) * edid_block_size;
    if (size > claimed)
        return "some of its extension blocks are missing";

    for (std::size_t block = 0; block < size; block += edid_block_size) {
        if (!sums_to_zero(copy.subspan(block, edid_block_size)))
            return "a checksum is wrong";
    }
    return std::span<const std::uint8_t>(copy.first(size));
}

} // namespace transom::display
