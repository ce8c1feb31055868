// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/sandbox/seccomp.hpp"

#include <fcntl.h>
#include <memory>
#include <sched.h>
#include <seccomp.h>
#include <sys/socket.h>
#include <unistd.h>

#include "backend/base/error.hpp"
#include "backend/base/privileges.hpp"

namespace transom::backend {
namespace {

// libseccomp skips those that an architecture lacks.
constexpr const char *allowed_calls =
    // descriptors that it has
    "read write writev recv recvfrom recvmsg send sendto sendmsg poll ppoll ppoll_time64 close "
    "shutdown fstat fstat64 newfstatat statx "
    // memory
    "brk mmap mmap2 mremap munmap mprotect madvise "
    // threads
    "futex futex_time64 rseq set_robust_list sched_yield gettid getpid exit exit_group "
    "rt_sigaction rt_sigprocmask rt_sigreturn restart_syscall "
    // for TLS
    "getrandom clock_gettime clock_gettime64 gettimeofday time";

constexpr const char *calls_for_devices =
    "ioctl epoll_create1 epoll_ctl epoll_wait epoll_pwait timerfd_create timerfd_settime "
    "getdents64 lseek pread64 readlink readlinkat access faccessat faccessat2 fstatfs statfs "
    "getsockopt getuid geteuid getgid getegid";

// ENOSYS makes the C library fall back from calls that are newer than this list.
void filter_system_calls(Sandbox kind)
{
    const std::unique_ptr<void, void (*)(void *)> filter(seccomp_init(SCMP_ACT_ERRNO(ENOSYS)),
                                                         seccomp_release);
    const auto check = [](int result) {
        if (result < 0)
            throw Error(-result, "cannot filter system calls: ", std::strerror(-result));
    };
    const auto allow = [&](const std::string &name, std::optional<scmp_arg_cmp> condition = {}) {
        check(seccomp_rule_add_array(filter.get(), SCMP_ACT_ALLOW,
                                     seccomp_syscall_resolve_name(name.c_str()), condition ? 1 : 0,
                                     condition ? &*condition : nullptr));
    };

    for (const std::string &name : split(allowed_calls, ' '))
        allow(name);
    allow("clone", {{0, SCMP_CMP_MASKED_EQ, CLONE_THREAD, CLONE_THREAD}});
    // For abort().
    allow("tgkill", {{0, SCMP_CMP_EQ, static_cast<scmp_datum_t>(getpid()), 0}});
    // A datagram socket could send to any address.
    allow("socketpair", {{1, SCMP_CMP_EQ, SOCK_STREAM, 0}});
    for (const char *name : {"fcntl", "fcntl64"})
        for (const scmp_datum_t command : {F_GETFL, F_SETFL})
            allow(name, {{1, SCMP_CMP_EQ, command, 0}});
    if (kind == Sandbox::devices) {
        for (const std::string &name : split(calls_for_devices, ' '))
            allow(name);
        allow("openat", {{2, SCMP_CMP_MASKED_EQ, O_ACCMODE | O_CREAT | O_TRUNC, O_RDONLY}});
        for (const scmp_datum_t command : {F_GETFD, F_SETFD, F_DUPFD_CLOEXEC})
            allow("fcntl", {{1, SCMP_CMP_EQ, command, 0}});
    }
    // This sets no_new_privs too.
    check(seccomp_load(filter.get()));
}

} // namespace

void enter_sandbox(Sandbox kind)
{
    drop_root();
    filter_system_calls(kind);
}

} // namespace transom::backend
