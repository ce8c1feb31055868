// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

namespace transom::backend {

// Joins strings and integers.
template <class... Parts>
std::string text(const Parts &...parts)
{
    std::string joined;
    const auto append = [&joined]<class Part>(const Part &part) {
        if constexpr (std::is_integral_v<Part> || std::is_enum_v<Part>)
            joined += std::to_string(part);
        else
            joined += part;
    };
    (append(parts), ...);
    return joined;
}

std::string hex(std::uint64_t value);

// Spells control characters and malformed UTF-8 as \xNN, so a terminal or a log cannot act on them.
std::string printable(std::string_view raw);

// For somebody else's text within a message: printable, in quotes, and cut when it is long.
std::string quote(std::string_view raw);

// Decimal digits and nothing else.
std::optional<std::uint32_t> parse_number(std::string_view digits);

std::vector<std::string> split(std::string_view joined, char separator);

} // namespace transom::backend
