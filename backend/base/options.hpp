// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace transom::backend {

using Words = std::vector<std::string>;

struct Option {
    std::string name;  // without its dashes
    std::string value; // what --help calls the value; empty if there is none
    std::string help;
    std::function<void(const std::string &value)> apply; // throws Error to refuse the value
};

using Options = std::vector<Option>;

Option flag_option(std::string name, std::string help, bool &target);
Option text_option(std::string name, std::string value, std::string help, std::string &target);
Option number_option(std::string name, std::string value, std::string help, std::uint32_t &target);

// Applies the options among `arguments` and returns the other words.
Words parse_options(const Words &arguments, const Options &options);

std::string describe_options(const Options &options);

// For exec(). It points into the words.
std::vector<char *> as_argv(Words &words);

} // namespace transom::backend
