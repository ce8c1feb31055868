// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

namespace transom::backend {

// A base for objects that callbacks point to.
class Pinned {
public:
    Pinned(const Pinned &) = delete;
    Pinned &operator=(const Pinned &) = delete;

protected:
    Pinned() = default;
    ~Pinned() = default;
};

} // namespace transom::backend
