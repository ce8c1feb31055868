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

    bool take_cross() { return take("x") || take("X") || take("×"); }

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
    const bool has_cross = tokens.take_cross();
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

const char *transom_position_parse(const char *text, bool *given, uint32_t *x, uint32_t *y)
{
    // Sixteen of the largest monitors in a row.
    constexpr std::uint32_t furthest = 16 * TRANSOM_MAX_MODE_SIZE;
    Tokens tokens(text);
    const bool automatic = tokens.take("auto");
    const auto left = automatic ? 0 : tokens.take_number();
    const bool separated = automatic || tokens.take(",") || tokens.take("+") || tokens.take_cross();
    const auto top = automatic ? 0 : tokens.take_number();

    if (!left || !separated || !top || !tokens.at_end() || std::max(*left, *top) > furthest)
        return "not auto, or X,Y from 0,0 to 131072,131072";
    *given = !automatic;
    *x = *left;
    *y = *top;
    return nullptr;
}

const char *transom_physical_size_parse(const char *text, uint32_t *width, uint32_t *height)
{
    Tokens tokens(text);
    const auto across = tokens.take_number();
    const bool has_cross = tokens.take_cross();
    const auto down = tokens.take_number();

    tokens.take("mm");
    if (!across || !has_cross || !down || !tokens.at_end())
        return "not WIDTHxHEIGHT in whole millimetres";
    if ((*across == 0) != (*down == 0) || std::max(*across, *down) > UINT16_MAX)
        return "not 0x0, or from 1x1 to 65535x65535";
    *width = *across;
    *height = *down;
    return nullptr;
}
