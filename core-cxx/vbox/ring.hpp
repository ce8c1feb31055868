// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/base/result.hpp"
#include "core-cxx/vbox/hgsmi.hpp"

namespace transom::vbox {

enum class [[nodiscard]] RingFault { none, too_big, switched_off, bad_index, stalled };

const char *describe(RingFault fault);

// One screen's VBVA ring. Our own indexes are kept here and only ever written to VRAM.
class Ring {
public:
    // The host starts to take a record in pieces once it leaves no more than this free.
    static constexpr std::uint32_t partial_threshold = 256;

    static Status disable(const Hgsmi &hgsmi, std::uint32_t screen);
    // Has the host empty every ring now, rather than at its next refresh.
    static void flush(const Hgsmi &hgsmi) { hgsmi.send(VbvaFlush{}); }

    Ring() = default;
    Ring(SharedMemory vram, std::uint32_t offset, std::uint32_t size,
         std::uint32_t max_record_size);

    // Starts empty, whatever state the host had.
    Status enable(const Hgsmi &hgsmi, std::uint32_t screen);

    // After any fault but too_big, the ring has to be enabled again.
    RingFault write(const Hgsmi &hgsmi, std::span<const std::byte> record);

private:
    using FreeSpace = Result<std::uint32_t, RingFault>;

    std::uint32_t capacity() const { return static_cast<std::uint32_t>(data_.size()); }
    FreeSpace free_records() const;
    FreeSpace free_bytes() const;
    FreeSpace next_piece_size(const Hgsmi &hgsmi, std::uint32_t wanted) const;
    void append(std::span<const std::byte> piece);
    void publish(std::size_t field, std::uint32_t value) const;

    SharedMemory header_;
    SharedMemory data_;
    std::uint32_t offset_ = 0;
    std::uint32_t max_record_size_ = 0;
    std::uint32_t record_free_index_ = 0;
    std::uint32_t free_offset_ = 0;
};

} // namespace transom::vbox
