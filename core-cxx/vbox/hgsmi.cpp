// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/hgsmi.hpp"

namespace transom::vbox {

// Jenkins's one-at-a-time hash, of the buffer's place and framing but not of its data.
std::uint32_t buffer_checksum(std::uint32_t offset, const HgsmiBufferHeader &header)
{
    const struct {
        std::uint32_t offset;
        HgsmiBufferHeader header;
        std::uint32_t tail_reserved;
    } covered{offset, header, 0};

    std::uint32_t hash = 0;
    for (const std::byte byte : std::as_bytes(std::span(&covered, 1))) {
        hash += std::to_integer<std::uint32_t>(byte);
        hash += hash << 10;
        hash ^= hash >> 6;
    }
    hash += hash << 3;
    hash ^= hash >> 11;
    return hash + (hash << 15);
}

void Hgsmi::submit(CommandId id, std::uint32_t data_size) const
{
    const HgsmiBufferHeader header{
        data_size, HGSMI_BUFFER_HEADER_F_SEQ_SINGLE, id.channel, id.channel_info, {}};

    heap_.store(0, header);
    heap_.store(sizeof(header) + data_size,
                HgsmiBufferTail{0, buffer_checksum(heap_offset_, header)});
    SharedMemory::fence();
    host_.write(VGA_PORT_HGSMI_GUEST, heap_offset_);
    SharedMemory::fence();
}

} // namespace transom::vbox
