// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Runs fuzz() under libFuzzer, with the hooks that the core tests' fakes expect.

#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "tests/fuzz/fuzzer.hpp"

namespace {

struct Block {
    std::size_t size;
    void *memory;
};

// Each run asks for much the same blocks, and ASan would map the large ones afresh every time.
std::vector<Block> &blocks = *new std::vector<Block>; // must outlast the check for leaks
std::size_t blocks_in_use = 0;

} // namespace

void transom_test_fail(const char *file, int line, const char *check)
{
    std::fprintf(stderr, "%s:%d: broken invariant: %s\n", file, line, check);
    std::abort();
}

void transom_test_fail_equal(const char *file, int line, const char *check, long long actual,
                             long long expected)
{
    std::fprintf(stderr, "%lld is not %lld\n", actual, expected);
    transom_test_fail(file, line, check);
}

void *transom_test_alloc(size_t size)
{
    if (blocks_in_use == blocks.size())
        blocks.emplace_back();

    Block &block = blocks[blocks_in_use++];
    if (!block.memory || block.size != size) {
        std::free(block.memory);
        EXPECT(posix_memalign(&block.memory, 4096, size) == 0);
        block.size = size;
    }
    return std::memset(block.memory, 0, size);
}

void transom_test_vector_begin() {}
void transom_test_vector_end() {}

bool transom_test_has_avx2()
{
    return __builtin_cpu_supports("avx2");
}

void transom::test::check_log_line(const char *format, va_list arguments)
{
    char line[512];
    const int length = std::vsnprintf(line, sizeof(line), format, arguments);

    EXPECT(length > 0 && length < static_cast<int>(sizeof(line)));
    for (int i = 0; i < length; i++)
        EXPECT(line[i] >= ' ' && line[i] <= '~');
}

// No memory outlives its run, so a long quarantine would only keep the caches cold.
extern "C" const char *__asan_default_options()
{
    return "quarantine_size_mb=8:malloc_context_size=0";
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size)
{
    transom::test::Input input(data, size);

    transom::test::fuzz(input);
    blocks_in_use = 0;
    return 0;
}
