// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/ring.hpp"

#include <algorithm>

namespace transom::vbox {

const char *describe(RingFault fault)
{
    switch (fault) {
    case RingFault::too_big:
        return "a record is above the host's limit";
    case RingFault::switched_off:
        return "the host switched it off";
    case RingFault::bad_index:
        return "the host's index is outside it";
    case RingFault::stalled:
        return "the host does not empty it";
    case RingFault::none:
        break;
    }
    return "no fault";
}

Ring::Ring(SharedMemory vram, std::uint32_t offset, std::uint32_t size,
           std::uint32_t max_record_size)
    : header_(vram.slice(offset, sizeof(VbvaBuffer))),
      data_(vram.slice(offset + sizeof(VbvaBuffer), size - sizeof(VbvaBuffer))), offset_(offset),
      max_record_size_(max_record_size)
{
}

Status Ring::disable(const Hgsmi &hgsmi, std::uint32_t screen)
{
    constexpr std::uint32_t flags = VBVA_F_DISABLE | VBVA_F_EXTENDED;
    return hgsmi.query(VbvaEnable{flags, 0, VERR_NOT_SUPPORTED, screen}).result;
}

Status Ring::enable(const Hgsmi &hgsmi, std::uint32_t screen)
{
    constexpr std::uint32_t flags = VBVA_F_ENABLE | VBVA_F_EXTENDED | VBVA_F_ABSOFFSET;

    // The host refuses to enable a ring twice, and a kernel before us may have left it on.
    disable(hgsmi, screen);
    record_free_index_ = free_offset_ = 0;
    header_.clear();
    header_.store(offsetof(VbvaBuffer, partial_write_tresh), partial_threshold);
    header_.store(offsetof(VbvaBuffer, data_len), capacity());
    return hgsmi.query(VbvaEnable{flags, offset_, VERR_NOT_SUPPORTED, screen}).result;
}

RingFault Ring::write(const Hgsmi &hgsmi, std::span<const std::byte> record)
{
    if (record.size() > max_record_size_)
        return RingFault::too_big;
    if ((header_.acquire(offsetof(VbvaBuffer, host_events)) & VBVA_F_MODE_ENABLED) == 0)
        return RingFault::switched_off;

    if (const FreeSpace before = free_records(); !before || *before == 0) {
        flush(hgsmi);
        const FreeSpace after = free_records();
        if (!after || *after == 0)
            return after ? RingFault::stalled : after.error();
    }

    const std::size_t length_field =
        offsetof(VbvaBuffer, records) + record_free_index_ * sizeof(std::uint32_t);
    record_free_index_ = (record_free_index_ + 1) % VBVA_MAX_RECORDS;
    publish(length_field, VBVA_F_RECORD_PARTIAL);
    publish(offsetof(VbvaBuffer, record_free_index), record_free_index_);

    const auto length = static_cast<std::uint32_t>(record.size());
    for (std::uint32_t written = 0; written < length;) {
        const FreeSpace piece = next_piece_size(hgsmi, length - written);
        if (!piece)
            return piece.error();
        append(record.subspan(written, *piece));
        written += *piece;
        publish(length_field, written | VBVA_F_RECORD_PARTIAL);
    }
    publish(length_field, length);
    return RingFault::none;
}

// One slot stays unused, since equal indexes mean an empty queue.
Ring::FreeSpace Ring::free_records() const
{
    const std::uint32_t consumed = header_.acquire(offsetof(VbvaBuffer, record_first_index));
    if (consumed >= VBVA_MAX_RECORDS)
        return RingFault::bad_index;
    return (consumed + VBVA_MAX_RECORDS - record_free_index_ - 1) % VBVA_MAX_RECORDS;
}

// A piece must be smaller than this, for the same reason.
Ring::FreeSpace Ring::free_bytes() const
{
    const std::uint32_t consumed = header_.acquire(offsetof(VbvaBuffer, data_offset));
    if (consumed >= capacity())
        return RingFault::bad_index;
    return capacity() - (free_offset_ + capacity() - consumed) % capacity();
}

// Never zero, so a record takes a bounded number of pieces whatever the host does.
Ring::FreeSpace Ring::next_piece_size(const Hgsmi &hgsmi, std::uint32_t wanted) const
{
    if (const FreeSpace before = free_bytes(); before && wanted < *before)
        return wanted;

    flush(hgsmi);
    const FreeSpace after = free_bytes();
    if (!after)
        return after;
    if (wanted < *after)
        return wanted;
    if (*after <= partial_threshold)
        return RingFault::stalled;
    return *after - partial_threshold;
}

void Ring::append(std::span<const std::byte> piece)
{
    const std::size_t before_end = std::min<std::size_t>(piece.size(), capacity() - free_offset_);

    data_.write(free_offset_, piece.first(before_end));
    data_.write(0, piece.subspan(before_end));
    free_offset_ = (free_offset_ + static_cast<std::uint32_t>(piece.size())) % capacity();
    header_.store(offsetof(VbvaBuffer, free_offset), free_offset_);
}

// The host also reads the ring from a timer, and VRAM is write-combined, which a release store
// alone does not order.
void Ring::publish(std::size_t field, std::uint32_t value) const
{
    SharedMemory::fence();
    header_.release(field, value);
}

} // namespace transom::vbox
