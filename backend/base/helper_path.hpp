// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <filesystem>

namespace transom::backend {

// Beside us in the build directory, or where `make install-backend` puts it.
inline std::string helper_path(const std::string &name)
{
    const auto directory = std::filesystem::read_symlink("/proc/self/exe").parent_path();
    if (const auto built = directory / name; std::filesystem::exists(built))
        return built;
    return directory.parent_path() / "libexec/transom" / name;
}

} // namespace transom::backend
