// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Runs the core's tests on the host. Arguments are prefixes of "suite.name".

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <span>
#include <string>
#include <vector>

#include "kunit/harness/hooks.h"

namespace {

struct Case {
    std::string name;
    void (*run)();
};

struct Outcome {
    bool failed = false;
    const char *skip_reason = nullptr;
    std::vector<void *> allocations;
};

std::vector<Case> &cases()
{
    static std::vector<Case> all;
    return all;
}

Outcome outcome;

} // namespace

void transom_test_register(const char *suite, const char *name, void (*run)())
{
    cases().push_back({std::string(suite) + "." + name, run});
}

void transom_test_fail(const char *file, int line, const char *check)
{
    std::printf("# %s:%d: %s\n", file, line, check);
    outcome.failed = true;
}

void transom_test_fail_equal(const char *file, int line, const char *check, long long actual,
                             long long expected)
{
    std::printf("# %s:%d: %s: %lld is not %lld\n", file, line, check, actual, expected);
    outcome.failed = true;
}

void transom_test_skip(const char *reason)
{
    outcome.skip_reason = reason;
}

void *transom_test_alloc(size_t size)
{
    void *memory = nullptr;
    if (posix_memalign(&memory, 4096, size) != 0)
        std::abort();
    outcome.allocations.push_back(memory);
    return std::memset(memory, 0, size);
}

// A process may use the vector registers at any time.
void transom_test_vector_begin() {}
void transom_test_vector_end() {}

bool transom_test_has_avx2()
{
#ifdef __x86_64__
    return __builtin_cpu_supports("avx2");
#else
    return false;
#endif
}

int main(int argc, char **argv)
{
    const std::span prefixes(argv + 1, argc - 1);
    int passed = 0, failed = 0, skipped = 0;

    std::setvbuf(stdout, nullptr, _IOLBF, 0);
    for (const Case &test : cases()) {
        const auto matches = [&](const char *prefix) { return test.name.starts_with(prefix); };
        if (!prefixes.empty() && std::ranges::none_of(prefixes, matches))
            continue;

        outcome = {};
        test.run();
        std::ranges::for_each(outcome.allocations, std::free);

        if (outcome.failed) {
            std::printf("not ok %s\n", test.name.c_str());
            failed++;
        } else if (outcome.skip_reason) {
            std::printf("ok %s # SKIP %s\n", test.name.c_str(), outcome.skip_reason);
            skipped++;
        } else {
            std::printf("ok %s\n", test.name.c_str());
            passed++;
        }
    }
    std::printf("core: %d passed, %d failed, %d skipped\n", passed, failed, skipped);
    return failed == 0 && passed > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
