// SPDX-License-Identifier: GPL-2.0-only OR MIT

#pragma once

#include <unistd.h>

#include <utility>

namespace transom::kms {

class Descriptor {
public:
    Descriptor() = default;
    explicit Descriptor(int fd) : fd_(fd) {}
    Descriptor(Descriptor &&other) noexcept : fd_(std::exchange(other.fd_, -1)) {}
    Descriptor &operator=(Descriptor &&other) noexcept
    {
        std::swap(fd_, other.fd_);
        return *this;
    }
    ~Descriptor()
    {
        if (fd_ >= 0)
            close(fd_);
    }

    int get() const { return fd_; }

    // For the kernel to store a new descriptor in.
    int *address() { return &fd_; }

private:
    int fd_ = -1;
};

} // namespace transom::kms
