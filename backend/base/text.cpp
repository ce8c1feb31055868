// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/base/text.hpp"

#include <array>
#include <charconv>

namespace transom::backend {
namespace {

// The length of the harmless character that starts `raw`, or 0.
std::size_t printable_length(std::string_view raw)
{
    const auto lead = static_cast<unsigned char>(raw[0]);
    if (lead < 0x80)
        return lead >= ' ' && lead != 0x7f ? 1 : 0;

    const std::size_t length = lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2;
    if (lead < 0xc0 || lead > 0xf4 || raw.size() < length)
        return 0;
    char32_t code = lead & (0x7f >> length);
    for (const char next : raw.substr(1, length - 1)) {
        if ((next & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (next & 0x3f);
    }

    // Two-byte codes start above the C1 controls.
    constexpr std::array<char32_t, 5> smallest{0, 0, 0xa0, 0x800, 0x10000};
    const bool surrogate = code >= 0xd800 && code <= 0xdfff;
    const bool reorders = (code >= 0x2028 && code <= 0x202e) || (code >= 0x2066 && code <= 0x2069);
    return code >= smallest[length] && code <= 0x10ffff && !surrogate && !reorders ? length : 0;
}

} // namespace

std::string hex(std::uint64_t value)
{
    std::array<char, 16> digits{};
    const auto end = std::to_chars(digits.begin(), digits.end(), value, 16);
    return "0x" + std::string(digits.begin(), end.ptr);
}

std::string printable(std::string_view raw)
{
    constexpr std::string_view digits = "0123456789abcdef";
    std::string safe;
    while (!raw.empty()) {
        const std::size_t length = printable_length(raw);
        const auto byte = static_cast<unsigned char>(raw[0]);
        if (length)
            safe += raw.substr(0, length);
        else
            safe += {'\\', 'x', digits[byte >> 4], digits[byte & 0xf]};
        raw.remove_prefix(length ? length : 1);
    }
    return safe;
}

std::string quote(std::string_view raw)
{
    constexpr std::size_t longest = 200;
    std::string escaped;
    for (const char character : raw.substr(0, longest)) {
        if (character == '"' || character == '\\')
            escaped += '\\';
        escaped += character;
    }
    return text("\"", printable(escaped), raw.size() > longest ? "\"..." : "\"");
}

std::optional<std::uint32_t> parse_number(std::string_view digits)
{
    std::uint32_t value = 0;
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), value);
    if (error != std::errc{} || end != digits.end())
        return std::nullopt;
    return value;
}

std::vector<std::string> split(std::string_view joined, char separator)
{
    std::vector<std::string> parts;
    for (;;) {
        const std::size_t end = joined.find(separator);
        parts.emplace_back(joined.substr(0, end));
        if (end == std::string_view::npos)
            return parts;
        joined.remove_prefix(end + 1);
    }
}

} // namespace transom::backend
