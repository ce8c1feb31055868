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
    : header_(vram.slice(offset, sizeof(RingHeader))),
      data_(vram.slice(offset + sizeof(RingHeader), size - sizeof(RingHeader))), offset_(offset),
      max_record_size_(max_record_size)
{
}

Status Ring::disable(const Hgsmi &hgsmi, std::uint32_t screen)
{
    constexpr std::uint32_t flags = EnableRing::disable | EnableRing::extended;
    return hgsmi.ask(EnableRing{flags, 0, Status::unanswered, screen}).status;
}

Status Ring::enable(const Hgsmi &hgsmi, std::uint32_t screen)
{
    constexpr std::uint32_t flags =
        EnableRing::enable | EnableRing::extended | EnableRing::absolute_offset;

    // The host refuses to enable a ring twice, and a kernel before us may have left it on.
    disable(hgsmi, screen);
    records_produced_ = data_produced_ = 0;
    header_.clear();
    header_.store(offsetof(RingHeader, partial_threshold), partial_threshold);
    header_.store(offsetof(RingHeader, data_size), capacity());
    return hgsmi.ask(EnableRing{flags, offset_, Status::unanswered, screen}).status;
}

RingFault Ring::write(const Hgsmi &hgsmi, std::span<const std::byte> record)
{
    if (record.size() > max_record_size_)
        return RingFault::too_big;
    if ((header_.acquire(offsetof(RingHeader, host_events)) & RingHeader::enabled) == 0)
        return RingFault::switched_off;

    if (const Room before = free_records(); !before || *before == 0) {
        flush(hgsmi);
        const Room after = free_records();
        if (!after || *after == 0)
            return after ? RingFault::stalled : after.error();
    }

    const std::size_t length_field =
        offsetof(RingHeader, records) + records_produced_ * sizeof(std::uint32_t);
    records_produced_ = (records_produced_ + 1) % RingHeader::record_count;
    publish(length_field, RingHeader::partial);
    publish(offsetof(RingHeader, records_produced), records_produced_);

    const auto length = static_cast<std::uint32_t>(record.size());
    for (std::uint32_t written = 0; written < length;) {
        const Room piece = room_for_piece(hgsmi, length - written);
        if (!piece)
            return piece.error();
        append(record.subspan(written, *piece));
        written += *piece;
        publish(length_field, written | RingHeader::partial);
    }
    publish(length_field, length);
    return RingFault::none;
}

// One slot stays unused, since equal indexes mean an empty queue.
Ring::Room Ring::free_records() const
{
    const std::uint32_t consumed = header_.acquire(offsetof(RingHeader, records_consumed));
    if (consumed >= RingHeader::record_count)
        return RingFault::bad_index;
    return (consumed + RingHeader::record_count - records_produced_ - 1) % RingHeader::record_count;
}

// A piece must be smaller than this, for the same reason.
Ring::Room Ring::free_bytes() const
{
    const std::uint32_t consumed = header_.acquire(offsetof(RingHeader, data_consumed));
    if (consumed >= capacity())
        return RingFault::bad_index;
    return capacity() - (data_produced_ + capacity() - consumed) % capacity();
}

// Never zero, so a record takes a bounded number of pieces whatever the host does.
Ring::Room Ring::room_for_piece(const Hgsmi &hgsmi, std::uint32_t wanted) const
{
    if (const Room before = free_bytes(); before && wanted < *before)
        return wanted;

    flush(hgsmi);
    const Room after = free_bytes();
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
    const std::size_t before_end = std::min<std::size_t>(piece.size(), capacity() - data_produced_);

    data_.write(data_produced_, piece.first(before_end));
    data_.write(0, piece.subspan(before_end));
    data_produced_ = (data_produced_ + static_cast<std::uint32_t>(piece.size())) % capacity();
    header_.store(offsetof(RingHeader, data_produced), data_produced_);
}

// The host also reads the ring from a timer, and VRAM is write-combined, which a release store
// alone does not order.
void Ring::publish(std::size_t field, std::uint32_t value) const
{
    SharedMemory::fence();
    header_.release(field, value);
}

} // namespace transom::vbox
