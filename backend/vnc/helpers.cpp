// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc/helpers.hpp"

#include <csignal>
#include <fcntl.h>
#include <spawn.h>
#include <sys/syscall.h>
#include <sys/wait.h>

#include "backend/base/error.hpp"
#include "backend/base/helper_path.hpp"
#include "backend/base/log.hpp"
#include "backend/base/socket.hpp"
#include "backend/vnc/helper_protocol.hpp"

namespace transom::backend {
namespace {

// With `descriptors` as its 3, 4 and so on, and with no others of ours.
pid_t spawn_helper(Words arguments, const std::vector<int> &descriptors)
{
    arguments.insert(arguments.begin(), helper_path("transom-vnc"));
    const std::vector<char *> pointers = as_argv(arguments);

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

    pid_t pid = 0;
    const int error =
        posix_spawn(&pid, pointers[0], &actions, &attributes, pointers.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (error)
        throw Error(error, "cannot start ", arguments[0], ": ", std::strerror(error));
    return pid;
}

void reap(pid_t pid, const std::string &title)
{
    int status = 0;
    if (waitpid(pid, &status, 0) != pid)
        return;
    if (WIFSIGNALED(status))
        log(title, ": a viewer's transom-vnc was killed by signal ", WTERMSIG(status), " (",
            strsignal(WTERMSIG(status)), ")");
    else if (WEXITSTATUS(status) && WEXITSTATUS(status) != logged_failure_status)
        log(title, ": a viewer's transom-vnc ended with status ", WEXITSTATUS(status));
}

} // namespace

Fd VncHelpers::start(const std::string &title, Words arguments, const Fd &viewer)
{
    auto [ours, theirs] = packet_socket_pair();
    arguments.push_back("--title=" + title);
    static_assert(daemon_descriptor == 3 && viewer_descriptor == 4);
    const pid_t pid = spawn_helper(std::move(arguments), {theirs.get(), viewer.get()});
    Fd pidfd(static_cast<int>(syscall(SYS_pidfd_open, pid, 0)));
    if (!pidfd)
        throw_errno("cannot watch transom-vnc");

    const auto process = processes_.emplace(processes_.end());
    process->pidfd = std::move(pidfd);
    process->ended.emplace(loop_, process->pidfd.get(), [this, process, pid, title] {
        reap(pid, title);
        processes_.erase(process);
    });
    return std::move(ours);
}

} // namespace transom::backend
