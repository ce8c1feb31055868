// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstddef>
#include <span>

#include "backend/base/fd.hpp"
#include "backend/base/pinned.hpp"

namespace transom::backend {

// Memory that is handed to another process as a descriptor.
class MemoryFile : Pinned {
public:
    // Zeroed and writable. Whoever receives it can neither write to it nor resize it.
    explicit MemoryFile(std::size_t size);
    // One that was received, read-only.
    explicit MemoryFile(Fd received);
    ~MemoryFile();

    [[nodiscard]] std::span<std::byte> bytes() const { return bytes_; }
    [[nodiscard]] int fd() const { return fd_.get(); }

private:
    void map(std::size_t size, int protection);

    Fd fd_;
    std::span<std::byte> bytes_;
};

} // namespace transom::backend
