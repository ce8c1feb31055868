// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Stands in, at link time, for shared memory. A block of the heap costs no system call, and ASan
// guards its ends.

#include <cstdlib>

#include "backend/base/memory_file.hpp"

namespace transom::backend {

MemoryFile::MemoryFile(std::size_t size)
    : bytes_(static_cast<std::byte *>(std::calloc(size, 1)), size)
{
}

MemoryFile::~MemoryFile()
{
    std::free(bytes_.data());
}

} // namespace transom::backend
