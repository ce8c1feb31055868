// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/edid.hpp"

#include <algorithm>

#include "core-cxx/display/displif.hpp"

namespace transom::display {

namespace {

constexpr std::uint8_t header[] = {0, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0};
constexpr std::size_t vendor_at = 8;
constexpr std::size_t base_descriptors_at = 54;
constexpr std::size_t extension_count_at = 126;
constexpr std::size_t checksum_at = 127;
constexpr std::uint8_t cta_extension_tag = 0x02;
constexpr std::size_t cta_header_size = 4;

constexpr std::uint32_t slowest_credible_hz = 23;
constexpr std::uint32_t repaired_hz = 60;

std::uint8_t sum_of(std::span<const std::uint8_t> bytes)
{
    std::uint8_t sum = 0;
    for (const std::uint8_t byte : bytes)
        sum += byte;
    return sum;
}

// An 18-byte descriptor. It is a detailed timing if it has a size and a clock.
class Descriptor {
public:
    static constexpr std::size_t size = 18;

    explicit Descriptor(std::uint8_t *bytes) : bytes_(bytes) {}

    bool is_timing() const { return clock() != 0 && !active().empty(); }
    bool is_interlaced() const { return (bytes_[17] & 0x80) != 0; }
    Size active() const
    {
        return {bytes_[2] | (bytes_[4] & 0xf0U) << 4, bytes_[5] | (bytes_[7] & 0xf0U) << 4};
    }
    std::uint32_t refresh_hz() const
    {
        return (clock() * clock_unit_hz + total_pixels() / 2) / total_pixels();
    }

    void set_refresh_hz(std::uint32_t hz)
    {
        if (clock_for(hz) > max_clock)
            reduce_blanking();
        const std::uint32_t clock = std::min(clock_for(hz), max_clock);
        bytes_[0] = static_cast<std::uint8_t>(clock);
        bytes_[1] = static_cast<std::uint8_t>(clock >> 8);
    }

private:
    static constexpr std::uint32_t clock_unit_hz = 10000;
    static constexpr std::uint32_t max_clock = 0xffff;

    std::uint32_t clock() const { return bytes_[0] | bytes_[1] << 8; }

    // At most 8190 squared, so 60 times that still fits 32 bits.
    std::uint32_t total_pixels() const
    {
        return (active().width + (bytes_[3] | (bytes_[4] & 0x0fU) << 8)) *
               (active().height + (bytes_[6] | (bytes_[7] & 0x0fU) << 8));
    }

    std::uint32_t clock_for(std::uint32_t hz) const
    {
        return (total_pixels() * hz + clock_unit_hz - 1) / clock_unit_hz;
    }

    // Blanking, front porch and sync: 80, 8 and 32 pixels; 20, 3 and 8 lines.
    void reduce_blanking()
    {
        bytes_[3] = 80;
        bytes_[4] &= 0xf0;
        bytes_[6] = 20;
        bytes_[7] &= 0xf0;
        bytes_[8] = 8;
        bytes_[9] = 32;
        bytes_[10] = 3 << 4 | 8;
        bytes_[11] = 0;
    }

    std::uint8_t *bytes_;
};

// Where an extension block's descriptors start, or its end if it has none.
std::size_t extension_descriptors_at(std::span<const std::uint8_t> block)
{
    return block[0] == cta_extension_tag && block[2] >= cta_header_size ? block[2] : block.size();
}

} // namespace

Result<Edid, const char *> read_edid(SharedMemory shared, std::uint32_t claimed,
                                     std::span<std::uint8_t> copy)
{
    if (claimed < edid_block_size || claimed > copy.size() || claimed % edid_block_size != 0)
        return "its size is not 1 to 256 blocks";

    shared.read(0, std::as_writable_bytes(copy.first(claimed)));
    if (__builtin_memcmp(copy.data(), header, sizeof(header)) != 0)
        return "it has no EDID header";

    const std::size_t size = (1 + copy[extension_count_at]) * edid_block_size;
    if (size > claimed)
        return "some of its extension blocks are missing";

    for (std::size_t block = 0; block < size; block += edid_block_size) {
        if (sum_of(copy.subspan(block, edid_block_size)) != 0)
            return "a checksum is wrong";
    }
    return copy.first(size);
}

// The vendor XEN, product 1, and a second descriptor that is the product's name.
bool is_from_transom_daemon(Edid edid)
{
    constexpr std::uint8_t product[] = {0x60, 0xae, 1, 0};
    constexpr std::uint8_t name[] = {0, 0, 0, 0xfc, 0, 'T', 'r', 'a', 'n', 's', 'o', 'm', '\n'};
    const std::uint8_t *const second = &edid[base_descriptors_at + Descriptor::size];
    return __builtin_memcmp(&edid[vendor_at], product, sizeof(product)) == 0 &&
           __builtin_memcmp(second, name, sizeof(name)) == 0;
}

void repair_pixel_clocks(Edid edid)
{
    for (std::size_t start = 0; start < edid.size(); start += edid_block_size) {
        const auto block = edid.subspan(start, edid_block_size);
        for (std::size_t at = start == 0 ? base_descriptors_at : extension_descriptors_at(block);
             at + Descriptor::size <= checksum_at; at += Descriptor::size) {
            Descriptor descriptor(&block[at]);
            if (descriptor.is_timing() && descriptor.refresh_hz() < slowest_credible_hz)
                descriptor.set_refresh_hz(repaired_hz);
        }
        block[checksum_at] -= sum_of(block);
    }
}

Size preferred_size(Edid edid)
{
    const Descriptor first(&edid[base_descriptors_at]);
    return first.is_timing() && !first.is_interlaced() ? first.active() : Size{};
}

} // namespace transom::display
