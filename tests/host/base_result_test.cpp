// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>

#include "core-cxx/base/result.hpp"
#include "kunit/harness/test.hpp"

using namespace transom;

namespace {

struct Size {
    int width;
};

template <class Read>
bool traps(Read read)
{
    const pid_t child = fork();
    if (child == 0) {
        const rlimit no_core{};
        setrlimit(RLIMIT_CORE, &no_core);
        _exit(read());
    }
    int status = 0;
    waitpid(child, &status, 0);
    return WIFSIGNALED(status) && (WTERMSIG(status) == SIGILL || WTERMSIG(status) == SIGTRAP);
}

} // namespace

TEST(result, reading_the_value_of_an_error_traps)
{
    const Result<Size> error = Errno::einval, value = Size{1};
    EXPECT(traps([&] { return (*error).width; }));
    EXPECT(traps([&] { return error->width; }));
    EXPECT(!traps([&] { return value->width; }));
}
