// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc/spawn.hpp"

#include <csignal>
#include <fcntl.h>
#include <filesystem>
#include <spawn.h>

#include "backend/base/error.hpp"
#include "backend/base/fd.hpp"

namespace transom::backend {
namespace {

// Beside us in the build directory, or where `make install-backend` puts it.
std::string find_program()
{
    const auto directory = std::filesystem::read_symlink("/proc/self/exe").parent_path();
    if (const auto built = directory / "transom-vnc"; std::filesystem::exists(built))
        return built;
    return directory.parent_path() / "libexec/transom/transom-vnc";
}

} // namespace

void spawn_vnc_server(Words arguments, const std::vector<int> &descriptors)
{
    arguments.insert(arguments.begin(), find_program());
    std::vector<char *> pointers;
    for (std::string &argument : arguments)
        pointers.push_back(argument.data());
    pointers.push_back(nullptr);

    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    // By way of higher numbers, or placing one descriptor could overwrite the next.
    const int first_unused = STDERR_FILENO + 1 + static_cast<int>(descriptors.size());
    std::vector<Fd> moved;
    int target = STDERR_FILENO;
    for (const int descriptor : descriptors) {
        moved.emplace_back(fcntl(descriptor, F_DUPFD_CLOEXEC, first_unused));
        posix_spawn_file_actions_adddup2(&actions, moved.back().get(), ++target);
    }
    posix_spawn_file_actions_addclosefrom_np(&actions, first_unused);

    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);

    errno = posix_spawn(nullptr, pointers[0], &actions, &attributes, pointers.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (errno)
        throw_errno("cannot start ", arguments[0]);
}

} // namespace transom::backend
