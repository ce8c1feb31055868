// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/view-kms/dumb_buffer.hpp"

#include <fcntl.h>
#include <sys/mman.h>

#include "backend/view-kms/drm.hpp"

namespace transom::backend {

DumbBuffer::DumbBuffer(int card, Size size) : card_(card), size_(size)
{
    if (drmModeCreateDumbBuffer(card, size.width, size.height, 32, 0, &handle_, &pitch_, &bytes_))
        throw_errno("the graphics card gives no buffer of ", size.name());
}

DumbBuffer::~DumbBuffer()
{
    if (framebuffer_)
        drmModeRmFB(card_, framebuffer_);
    drmModeDestroyDumbBuffer(card_, handle_);
}

std::uint32_t DumbBuffer::framebuffer()
{
    if (!framebuffer_ &&
        drmModeAddFB(card_, size_.width, size_.height, 24, 32, pitch_, handle_, &framebuffer_))
        throw_errno("the graphics card cannot show a buffer of ", size_.name());
    return framebuffer_;
}

Fd DumbBuffer::export_writable() const
{
    int exported = -1;
    if (drmPrimeHandleToFD(card_, handle_, DRM_CLOEXEC | DRM_RDWR, &exported))
        throw_errno("the graphics card cannot share its buffers");
    return Fd(exported);
}

void DumbBuffer::write(Size size, std::span<const std::uint32_t> pixels) const
{
    std::uint64_t offset = 0;
    void *mapping =
        drmModeMapDumbBuffer(card_, handle_, &offset)
            ? MAP_FAILED
            : mmap(nullptr, bytes_, PROT_WRITE, MAP_SHARED, card_, static_cast<off_t>(offset));
    if (mapping == MAP_FAILED)
        throw_errno("cannot map a buffer of the graphics card");
    for (std::size_t row = 0; row < std::min(size.height, size_.height); row++)
        std::memcpy(static_cast<std::byte *>(mapping) + row * pitch_, &pixels[row * size.width],
                    std::min(size.width, size_.width) * sizeof(pixels[0]));
    munmap(mapping, bytes_);
}

} // namespace transom::backend
