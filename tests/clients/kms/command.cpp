// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "tests/clients/kms/command.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdlib>

namespace transom::kms {

int require(int result, const char *action)
{
    if (result < 0)
        throw Refusal{errno, action};
    return result;
}

std::vector<std::string> split(std::string_view text, char separator)
{
    std::vector<std::string> parts;
    while (!text.empty()) {
        const std::size_t end = std::min(text.find(separator), text.size());
        if (end > 0)
            parts.emplace_back(text.substr(0, end));
        text.remove_prefix(std::min(end + 1, text.size()));
    }
    return parts;
}

std::int64_t to_number(const std::string &text)
{
    char *end = nullptr;
    const std::int64_t value = std::strtoll(text.c_str(), &end, 0);
    if (text.empty() || *end != '\0')
        throw Misuse{text + " is not a number"};
    return value;
}

std::vector<std::int64_t> to_numbers(const std::string &text, char separator, std::size_t count)
{
    std::vector<std::int64_t> numbers;
    for (const std::string &part : split(text, separator))
        numbers.push_back(to_number(part));
    if (numbers.size() != count)
        throw Misuse{text + " is not " + std::to_string(count) + " numbers"};
    return numbers;
}

Command::Command(std::string_view line)
{
    for (std::string &word : split(line, ' ')) {
        const std::size_t equals = word.find('=');
        if (equals == std::string::npos) {
            words_.push_back(word);
            continue;
        }
        std::ranges::replace(word, '+', ' ');
        options_[word.substr(0, equals)] = word.substr(equals + 1);
    }
}

const std::string &Command::word(std::size_t index) const
{
    if (index >= words_.size())
        throw Misuse{"too few words"};
    return words_[index];
}

bool Command::has_word(std::string_view word) const
{
    return std::ranges::find(words_, word) != words_.end();
}

std::string Command::text_option(const std::string &key, const std::string &fallback) const
{
    return has_option(key) ? options_.at(key) : fallback;
}

std::int64_t Command::option(const std::string &key, std::int64_t fallback) const
{
    return has_option(key) ? to_number(options_.at(key)) : fallback;
}

} // namespace transom::kms
