// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <algorithm>
#include <cstdint>
#include <initializer_list>
#include <optional>

#include "core-cxx/monitor/monitor.h"

namespace {

// Blanks may stand before any token.
class Tokens {
public:
    explicit Tokens(const char *text) : next_(text) {}

    bool at_end() { return *skip_blanks() == '\0'; }

    bool take(const char *word)
    {
        const char *text = skip_blanks();
        for (; *word; word++, text++) {
            if (*word != *text)
                return false;
        }
        next_ = text;
        return true;
    }

    // Anything above a million counts as a million, which is past every limit.
    std::optional<std::uint32_t> take_number()
    {
        skip_blanks();
        if (!at_digit())
            return {};
        std::uint32_t number = 0;
        while (at_digit())
            number = std::min(number * 10 + take_digit(), 1'000'000U);
        return number;
    }

    // Rounded to the nearest.
    std::optional<std::uint32_t> take_thousandths()
    {
        const auto whole = take_number();
        if (!whole)
            return {};
        std::uint32_t fraction = 0;
        if (*next_ == '.') {
            next_++;
            for (std::uint32_t weight = 1000; at_digit(); weight /= 10)
                fraction += take_digit() * weight;
        }
        return *whole * 1000 + (fraction + 5) / 10;
    }

private:
    bool at_digit() const { return *next_ >= '0' && *next_ <= '9'; }
    std::uint32_t take_digit() { return *next_++ - '0'; }

    const char *skip_blanks()
    {
        while (*next_ == ' ' || (*next_ >= '\t' && *next_ <= '\r'))
            next_++;
        return next_;
    }

    const char *next_;
};

constexpr const char *malformed = "not WIDTHxHEIGHT[-BPP][@HZ]";

} // namespace

const char *transom_mode_parse(const char *text, transom_mode *mode)
{
    Tokens tokens(text);
    const auto width = tokens.take_number();
    const bool has_cross = tokens.take("x") || tokens.take("X") || tokens.take("×");
    const auto height = tokens.take_number();
    if (!width || !has_cross || !height)
        return malformed;

    // CVT, reduced blanking and the console's depth make no difference to a virtual monitor.
    tokens.take("M");
    tokens.take("R");
    if (tokens.take("-") && !tokens.take_number())
        return malformed;

    const std::optional<std::uint32_t> millihz =
        tokens.take("@") ? tokens.take_thousandths() : TRANSOM_DEFAULT_REFRESH_HZ * 1000;
    if (!millihz)
        return malformed;
    if (tokens.take("i"))
        return "not progressive";

    // Nor do margins, or forcing on what is on anyway.
    for (const char *ignored : {"Hz", "hz", "m", "e", "D"})
        tokens.take(ignored);
    if (!tokens.at_end())
        return malformed;

    const transom_mode parsed = {*width, *height, *millihz};
    transom_timing timing;
    if (!transom_mode_timing(&parsed, &timing))
        return "not from 1x1@1 to 8192x8192@1000";
    *mode = parsed;
    return nullptr;
}
