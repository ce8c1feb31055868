// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/hgsmi.hpp"

namespace transom::vbox {

// Jenkins's one-at-a-time hash, of the buffer's place and framing but not of its data.
std::uint32_t buffer_checksum(std::uint32_t offset, const BufferHeader &header)
{
    const struct {
        std::uint32_t offset;
        BufferHeader header;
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
    const BufferHeader header{data_size, 0, id.channel, id.number, {}};

    heap_.store(0, header);
    heap_.store(sizeof(header) + data_size, BufferTail{0, buffer_checksum(heap_offset_, header)});
    SharedMemory::fence();
    host_.write(Port::hgsmi_guest, heap_offset_);
    SharedMemory::fence();
}

} // namespace transom::vbox
