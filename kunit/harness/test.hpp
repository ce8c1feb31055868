// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A test written with these macros runs on the host and as a KUnit case. In the kernel it has a
// small stack and no floating point, so anything large comes from make() or make_array().
#pragma once

#include <cstdint>
#include <new>
#include <span>
#include <utility>

#include "kunit/harness/hooks.h"

// Must start its line, where list-cases looks for it: a module runs no static constructors.
#ifdef __KERNEL__
#define TEST(suite, name)                                                                          \
    extern "C" void transom_test_##suite##_##name();                                               \
    void transom_test_##suite##_##name()
#else
#define TEST(suite, name)                                                                          \
    static void suite##_##name();                                                                  \
    [[gnu::constructor]] static void register_##suite##_##name()                                   \
    {                                                                                              \
        transom_test_register(#suite, #name, suite##_##name);                                      \
    }                                                                                              \
    static void suite##_##name()
#endif

// Both go on after a failure, and yield whether the check held.
#define EXPECT(...)                                                                                \
    transom::test::expect(static_cast<bool>(__VA_ARGS__), __FILE__, __LINE__, #__VA_ARGS__)
#define EXPECT_EQ(actual, expected)                                                                \
    transom::test::expect_equal(static_cast<long long>(actual), static_cast<long long>(expected),  \
                                __FILE__, __LINE__, #actual " == " #expected)

#define REQUIRE(...)                                                                               \
    do {                                                                                           \
        if (!EXPECT(__VA_ARGS__))                                                                  \
            return;                                                                                \
    } while (false)

#define SKIP(reason) return transom_test_skip(reason)

namespace transom::test {

inline bool expect(bool held, const char *file, int line, const char *check)
{
    if (!held)
        transom_test_fail(file, line, check);
    return held;
}

inline bool expect_equal(long long actual, long long expected, const char *file, int line,
                         const char *check)
{
    if (actual != expected)
        transom_test_fail_equal(file, line, check, actual, expected);
    return actual == expected;
}

// The object lives until the case ends. Its destructor does not run.
template <class T, class... Arguments>
T &make(Arguments &&...arguments)
{
    return *new (transom_test_alloc(sizeof(T))) T(std::forward<Arguments>(arguments)...);
}

template <class T>
std::span<T> make_array(std::size_t count)
{
    return {static_cast<T *>(transom_test_alloc(count * sizeof(T))), count};
}

// SplitMix64: the same numbers for a seed on every machine.
class Random {
public:
    explicit Random(std::uint64_t seed) : state_(seed) {}

    std::uint32_t next()
    {
        std::uint64_t mixed = state_ += 0x9e3779b97f4a7c15;
        mixed = (mixed ^ mixed >> 30) * 0xbf58476d1ce4e5b9;
        mixed = (mixed ^ mixed >> 27) * 0x94d049bb133111eb;
        return static_cast<std::uint32_t>(mixed ^ mixed >> 31);
    }

    std::uint32_t below(std::uint32_t limit) { return next() % limit; }
    bool one_in(std::uint32_t chances) { return below(chances) == 0; }

private:
    std::uint64_t state_;
};

} // namespace transom::test
