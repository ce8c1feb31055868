// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// One line of input, and the ways in which it can fail.

#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace transom::kms {

// The system refused something. This is an answer, and often the one that a test hopes for.
struct Refusal {
    int error;
    std::string action;
};

// The command itself is wrong.
struct Misuse {
    std::string cause;
};

// Passes on the result of a call that sets errno, unless it is negative.
int require(int result, const char *action);

std::vector<std::string> split(std::string_view text, char separator);
std::int64_t to_number(const std::string &text);

// Exactly `count` numbers, as in "1920x1080" or "0,0,64,64".
std::vector<std::int64_t> to_numbers(const std::string &text, char separator, std::size_t count);

// A verb, then words and KEY=VALUE options. A "+" in an option stands for a space.
class Command {
public:
    explicit Command(std::string_view line);

    const std::string &verb() const { return word(0); }
    std::size_t word_count() const { return words_.size(); }
    const std::string &word(std::size_t index) const;
    std::int64_t number(std::size_t index) const { return to_number(word(index)); }
    bool has_word(std::string_view word) const;

    const std::map<std::string, std::string> &options() const { return options_; }
    bool has_option(const std::string &key) const { return options_.contains(key); }
    std::string text_option(const std::string &key, const std::string &fallback) const;
    std::int64_t option(const std::string &key, std::int64_t fallback) const;

private:
    std::vector<std::string> words_;
    std::map<std::string, std::string> options_;
};

template <typename Value>
Value &find_named(std::map<std::string, Value> &map, const std::string &name)
{
    const auto found = map.find(name);
    if (found == map.end())
        throw Misuse{"nothing is called " + name};
    return found->second;
}

} // namespace transom::kms
