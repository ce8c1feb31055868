// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/base/memory_file.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "backend/base/error.hpp"

namespace transom::backend {

MemoryFile::MemoryFile(std::size_t size)
    : fd_(memfd_create("transom", MFD_CLOEXEC | MFD_ALLOW_SEALING))
{
    if (!fd_ || ftruncate(fd(), static_cast<off_t>(size)))
        throw_errno("cannot allocate ", size, " bytes");
    map(size, PROT_READ | PROT_WRITE);
    if (fcntl(fd(), F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_FUTURE_WRITE)) {
        munmap(bytes_.data(), bytes_.size());
        throw_errno("cannot seal shared memory");
    }
}

MemoryFile::MemoryFile(Fd received) : fd_(std::move(received))
{
    struct stat status = {};
    if (fstat(fd(), &status))
        throw_errno("cannot use the memory that was sent");
    map(status.st_size, PROT_READ);
}

MemoryFile::~MemoryFile()
{
    if (!bytes_.empty())
        munmap(bytes_.data(), bytes_.size());
}

void MemoryFile::map(std::size_t size, int protection)
{
    if (!size)
        return;
    void *address = mmap(nullptr, size, protection, MAP_SHARED | MAP_POPULATE, fd(), 0);
    if (address == MAP_FAILED)
        throw_errno("cannot map ", size, " bytes");
    bytes_ = {static_cast<std::byte *>(address), size};
}

} // namespace transom::backend
