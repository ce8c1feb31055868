// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// XenStore values, read by the core and again by the standard library.

#include <charconv>
#include <optional>
#include <string>

#include "core-cxx/xen/store.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace transom::test {
namespace {

using Numbers = std::vector<std::uint32_t>;

std::optional<std::uint32_t> number_in(std::string_view text)
{
    const std::size_t first = text.find_first_not_of(" \t\r\n");
    if (first == text.npos)
        return {};

    const char *const end = text.data() + text.find_last_not_of(" \t\r\n") + 1;
    std::uint32_t number = 0;
    const auto [rest, error] = std::from_chars(text.data() + first, end, number);
    if (error != std::errc{} || rest != end)
        return {};
    return number;
}

// Empty unless each field is a number.
Numbers list_in(std::string_view text, char separator)
{
    Numbers numbers;

    for (std::size_t start = 0; start <= text.size();) {
        const std::size_t end = std::min(text.find(separator, start), text.size());
        const auto number = number_in(text.substr(start, end - start));
        if (!number)
            return {};
        numbers.push_back(*number);
        start = end + 1;
    }
    return numbers;
}

} // namespace

void fuzz(Input &input)
{
    const std::vector<char> bytes = input.ConsumeRemainingBytes<char>();
    const std::string text(bytes.begin(), bytes.end());

    const auto number = xen::parse_number(bytes);
    EXPECT(number ? *number == number_in(text) : !number_in(text));

    for (const char separator : {'x', '/'}) {
        const auto pair = xen::parse_pair(bytes, separator);
        const Numbers list = list_in(text, separator);
        EXPECT_EQ(static_cast<bool>(pair), list.size() == 2 && list[0] != 0 && list[1] != 0);
        EXPECT(!pair || list == Numbers{pair->first, pair->second});
    }

    std::uint32_t best = 0;
    for (const std::uint32_t version : list_in(text, ','))
        if (version <= 2)
            best = std::max(best, version);
    const auto chosen = xen::choose_version(bytes, 2);
    EXPECT(chosen ? *chosen == best && best != 0 : best == 0);
}

} // namespace transom::test
