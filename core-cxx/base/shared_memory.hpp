// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <type_traits>

namespace transom {

// Memory that another machine can rewrite at any moment. It yields only private copies, so a
// value cannot change between being checked and being used. Offsets are ours, never the other
// side's: one out of range is a bug, and traps.
class SharedMemory {
public:
    constexpr SharedMemory() = default;
    SharedMemory(void *base, std::size_t size) : base_(static_cast<std::byte *>(base)), size_(size)
    {
    }

    std::size_t size() const { return size_; }
    SharedMemory slice(std::size_t offset, std::size_t size) const
    {
        return {at(offset, size), size};
    }

    void read(std::size_t offset, std::span<std::byte> copy) const
    {
        __builtin_memcpy(copy.data(), at(offset, copy.size()), copy.size());
        // Keeps the compiler from reading the original again in place of the copy.
        asm volatile("" : : "r"(copy.data()) : "memory");
    }

    void write(std::size_t offset, std::span<const std::byte> bytes) const
    {
        __builtin_memcpy(at(offset, bytes.size()), bytes.data(), bytes.size());
    }

    void clear() const { __builtin_memset(base_, 0, size_); }

    template <class T>
    T load(std::size_t offset) const
    {
        static_assert(std::is_trivially_copyable_v<T>);
        T copy;
        read(offset, std::as_writable_bytes(std::span(&copy, 1)));
        return copy;
    }

    template <class T>
    void store(std::size_t offset, const T &value) const
    {
        static_assert(std::has_unique_object_representations_v<T>,
                      "padding would show our memory to the other side");
        write(offset, std::as_bytes(std::span(&value, 1)));
    }

    // Whatever the other side wrote before this index is visible afterwards.
    std::uint32_t acquire(std::size_t offset) const
    {
        return __atomic_load_n(index_at(offset), __ATOMIC_ACQUIRE);
    }

    // Whatever we wrote before is visible to the other side once it sees this index.
    void release(std::size_t offset, std::uint32_t index) const
    {
        __atomic_store_n(index_at(offset), index, __ATOMIC_RELEASE);
    }

    // Orders our earlier writes before our later reads.
    static void fence() { __atomic_thread_fence(__ATOMIC_SEQ_CST); }

private:
    std::byte *at(std::size_t offset, std::size_t size) const
    {
        if (offset > size_ || size > size_ - offset)
            __builtin_trap();
        return base_ + offset;
    }

    std::uint32_t *index_at(std::size_t offset) const
    {
        return reinterpret_cast<std::uint32_t *>(at(offset, sizeof(std::uint32_t)));
    }

    std::byte *base_ = nullptr;
    std::size_t size_ = 0;
};

} // namespace transom
