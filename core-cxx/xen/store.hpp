// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// XenStore values. People type some of them, so blanks around a number are ignored.
#pragma once

#include <cstdint>
#include <span>

#include "core-cxx/base/result.hpp"

namespace transom::xen {

using Text = std::span<const char>;

constexpr Text text_of(const char *terminated)
{
    std::size_t length = 0;
    while (terminated[length] != '\0')
        length++;
    return {terminated, length};
}

constexpr bool equal(Text one, Text other)
{
    if (one.size() != other.size())
        return false;
    for (std::size_t i = 0; i < one.size(); i++) {
        if (one[i] != other[i])
            return false;
    }
    return true;
}

constexpr Text trim(Text text)
{
    const auto blank = [](char c) { return c == ' ' || c == '\t' || c == '\r' || c == '\n'; };
    while (!text.empty() && blank(text.front()))
        text = text.subspan(1);
    while (!text.empty() && blank(text.back()))
        text = text.first(text.size() - 1);
    return text;
}

// Yields the fields of a list. An empty text is one empty field.
class Fields {
public:
    constexpr Fields(Text text, char separator) : rest_(text), separator_(separator) {}

    constexpr bool done() const { return done_; }

    // Empty once done.
    constexpr Text next()
    {
        std::size_t length = 0;
        while (length < rest_.size() && rest_[length] != separator_)
            length++;
        const Text field = rest_.first(length);
        done_ = length == rest_.size();
        rest_ = rest_.subspan(done_ ? length : length + 1);
        return trim(field);
    }

private:
    Text rest_;
    char separator_;
    bool done_ = false;
};

// Decimal digits only: no sign, no base prefix.
constexpr Result<std::uint32_t> parse_number(Text text)
{
    text = trim(text);
    if (text.empty())
        return Errno::einval;
    std::uint64_t number = 0;
    for (const char digit : text) {
        if (digit < '0' || digit > '9')
            return Errno::einval;
        number = number * 10 + static_cast<unsigned>(digit - '0');
        if (number > UINT32_MAX)
            return Errno::erange;
    }
    return static_cast<std::uint32_t>(number);
}

struct NumberPair {
    std::uint32_t first;
    std::uint32_t second;
};

// "1920x1080" or "30000/1001". Neither number may be zero.
constexpr Result<NumberPair> parse_pair(Text text, char separator)
{
    Fields fields(text, separator);
    const auto first = parse_number(fields.next());
    const auto second = parse_number(fields.next());
    if (!first)
        return first.error();
    if (!second)
        return second.error();
    if (!fields.done())
        return Errno::einval;
    if (*first == 0 || *second == 0)
        return Errno::erange;
    return NumberPair{*first, *second};
}

// The highest of a backend's versions that is not above ours.
constexpr Result<std::uint32_t> choose_version(Text versions, std::uint32_t ours)
{
    std::uint32_t best = 0;
    for (Fields fields(versions, ','); !fields.done();) {
        const auto version = parse_number(fields.next());
        if (!version)
            return Errno::einval;
        if (*version <= ours && *version > best)
            best = *version;
    }
    if (best == 0)
        return Errno::eopnotsupp;
    return best;
}

} // namespace transom::xen
