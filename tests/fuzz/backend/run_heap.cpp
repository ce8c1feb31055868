// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "tests/fuzz/backend/run_heap.hpp"

#include <cstdlib>
#include <functional>
#include <sanitizer/asan_interface.h>

#include "kunit/harness/test.hpp"

namespace {

// Always poisoned, so it also keeps the blocks apart.
struct alignas(16) Header {
    std::size_t size;
    bool live;
};

constexpr std::size_t capacity = 1 << 20;

Header heap[capacity];
std::size_t used = 0, live_blocks = 0;
thread_local bool in_run = false;

// Null outside a run, and when the heap is full.
[[gnu::no_sanitize_address]] void *take(std::size_t size)
{
    const std::size_t units = 2 + size / sizeof(Header);
    if (!in_run || units >= capacity - used)
        return nullptr;

    Header *const header = &heap[std::exchange(used, used + units)];
    header->size = size;
    header->live = true;
    live_blocks++;
    ASAN_UNPOISON_MEMORY_REGION(header + 1, size);
    return header + 1;
}

// False if it is not ours.
[[gnu::no_sanitize_address]] bool give_back(void *block)
{
    if (std::less<void *>()(block, heap) || !std::less<void *>()(block, heap + capacity))
        return false;

    Header *const header = static_cast<Header *>(block) - 1;
    EXPECT(header->live);
    header->live = false;
    live_blocks--;
    ASAN_POISON_MEMORY_REGION(block, header->size);
    return true;
}

} // namespace

transom::test::RunHeap::RunHeap()
{
    static bool poisoned = false;

    if (!std::exchange(poisoned, true))
        ASAN_POISON_MEMORY_REGION(heap, sizeof(heap));
    used = 0;
    in_run = true;
}

transom::test::RunHeap::~RunHeap()
{
    in_run = false;
    EXPECT_EQ(live_blocks, 0);
}

// NOLINTBEGIN(bugprone-reserved-identifier): the linker's --wrap chooses these names
extern "C" {

void *__real_malloc(std::size_t size);
void __real_free(void *block);

void *__wrap_malloc(std::size_t size)
{
    void *const block = take(size);
    return block ? block : __real_malloc(size);
}

void __wrap_free(void *block)
{
    if (!give_back(block))
        __real_free(block);
}

} // extern "C"

void *operator new(std::size_t size)
{
    return __wrap_malloc(size);
}

void *operator new(std::size_t size, const std::nothrow_t &) noexcept
{
    return __wrap_malloc(size);
}

void operator delete(void *block) noexcept
{
    __wrap_free(block);
}

void operator delete(void *block, std::size_t) noexcept
{
    __wrap_free(block);
}
// NOLINTEND(bugprone-reserved-identifier)
