// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/base/shared_memory.hpp"
#include "core-cxx/vbox/host.hpp"

namespace transom::vbox {

std::uint32_t buffer_checksum(std::uint32_t offset, const HgsmiBufferHeader &header);

// Sends commands through the guest heap. The host is done with a buffer when the port write
// returns, so each buffer in turn has the whole heap, and there is no allocation to fail.
class Hgsmi {
public:
    Hgsmi(const Host &host, SharedMemory vram, std::uint32_t heap_offset, std::uint32_t heap_size)
        : host_(host), heap_(vram.slice(heap_offset, heap_size)), heap_offset_(heap_offset)
    {
    }

    // Where the bytes that follow a command go before it is sent, and where their answer is.
    template <class Command>
    SharedMemory trailer() const
    {
        constexpr std::size_t start = sizeof(HgsmiBufferHeader) + sizeof(Command);
        return heap_.slice(start, heap_.size() - start - sizeof(HgsmiBufferTail));
    }

    template <class Command>
    void send(const Command &command, std::uint32_t trailer_size = 0) const
    {
        heap_.store(sizeof(HgsmiBufferHeader), command);
        submit(Command::id, sizeof(Command) + trailer_size);
    }

    // Returns the command as the host left it.
    template <class Command>
    Command query(const Command &command, std::uint32_t trailer_size = 0) const
    {
        send(command, trailer_size);
        return heap_.load<Command>(sizeof(HgsmiBufferHeader));
    }

private:
    void submit(CommandId id, std::uint32_t data_size) const;

    Host host_;
    SharedMemory heap_;
    std::uint32_t heap_offset_;
};

} // namespace transom::vbox
