// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <compare>
#include <optional>
#include <string>

#include <sys/stat.h>

#include "backend/camera/source.hpp"

namespace transom::backend {

// One camera, from being plugged in until it is unplugged. The next camera may get its name and
// its number, but the kernel makes a new inode for it.
struct DeviceId {
    dev_t number;
    ino_t inode;

    auto operator<=>(const DeviceId &) const = default;
};

// What a source's name stands for at this moment, if anything.
inline std::optional<DeviceId> identify(const std::string &name)
{
    struct stat status{};
    if (name != test_card_name && stat(name.c_str(), &status) != 0)
        return std::nullopt;
    return DeviceId{status.st_rdev, status.st_ino};
}

} // namespace transom::backend
