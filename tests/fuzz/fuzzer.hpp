// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Each NAME_fuzzer.cpp defines fuzz(). It may use the core tests' fakes and their EXPECT(), which
// here ends the run as a finding.
#pragma once

#include <fuzzer/FuzzedDataProvider.h>

#include <cstdarg>
#include <initializer_list>
#include <vector>

#include "kunit/harness/test.hpp"

namespace transom::test {

class Input : public FuzzedDataProvider {
public:
    using FuzzedDataProvider::FuzzedDataProvider;

    bool more() { return remaining_bytes() > 0; }
    std::uint32_t below(std::uint32_t limit) { return ConsumeIntegralInRange(0U, limit - 1); }
    bool one_in(std::uint32_t chances) { return below(chances) == chances - 1; }
    template <class T>
    T pick(std::initializer_list<T> values)
    {
        return values.begin()[below(values.size())];
    }

    // Mostly small or next to a power of two, where limits lie.
    std::uint32_t number()
    {
        switch (below(4)) {
        case 0:
            return below(16);
        case 1:
            return below(0x10000);
        case 2: {
            const auto power = static_cast<std::uint32_t>(1ULL << below(33));
            return power + below(5) - 2;
        }
        default:
            return ConsumeIntegral<std::uint32_t>();
        }
    }

    // Overwrites one 32-bit field of a packet or a page, or moves it a little.
    void corrupt(void *memory, std::size_t size)
    {
        auto *const field = static_cast<char *>(memory) + std::size_t{4} * below(size / 4);
        std::uint32_t value = 0;

        __builtin_memcpy(&value, field, sizeof(value));
        value = one_in(2) ? number() : value + below(141) - 70;
        __builtin_memcpy(field, &value, sizeof(value));
    }

    // Where ring indexes start: at zero, or about to wrap.
    std::uint32_t first_index() { return 0 - below(100); }
};

void fuzz(Input &input);

// Steps until the input is used up. finish() then checks that things come right again.
template <class Conversation>
void converse(Input &input)
{
    Conversation conversation(input);

    while (input.more())
        conversation.step();
    conversation.finish();
}

// Formats a log line, so that ASan sees its arguments, and checks that it is one line of text.
void check_log_line(const char *format, va_list arguments);

// The same, for a host's log() that takes the arguments themselves.
template <class Host>
void checked_log(Host *, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    check_log_line(format, arguments);
    va_end(arguments);
}

} // namespace transom::test
