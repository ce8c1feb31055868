// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/base/options.hpp"

#include <algorithm>

#include "backend/base/error.hpp"

namespace transom::backend {

Option flag_option(std::string name, std::string help, bool &target)
{
    return {std::move(name), "", std::move(help), [&target](const auto &) { target = true; }};
}

Option text_option(std::string name, std::string value, std::string help, std::string &target)
{
    return {std::move(name), std::move(value), std::move(help),
            [&target](const std::string &given) { target = given; }};
}

Option number_option(std::string name, std::string value, std::string help, std::uint32_t &target)
{
    return {std::move(name), std::move(value), std::move(help),
            [&target](const std::string &given) {
                const auto number = parse_number(given);
                if (!number)
                    throw Error(EINVAL, quote(given), " is not a number from 0 to ", UINT32_MAX);
                target = *number;
            }};
}

Words parse_options(const Words &arguments, const Options &options)
{
    Words operands;
    for (auto word = arguments.begin(); word != arguments.end(); ++word) {
        if (*word == "--") {
            operands.insert(operands.end(), word + 1, arguments.end());
            break;
        }
        if (!word->starts_with('-') || *word == "-") {
            operands.push_back(*word);
            continue;
        }

        const std::size_t equals = word->find('=');
        const std::string name = *word == "-h" ? "--help" : word->substr(0, equals);
        const auto option = std::find_if(options.begin(), options.end(), [&](const Option &known) {
            return "--" + known.name == name;
        });
        if (option == options.end())
            throw Error(EINVAL, "there is no option ", quote(name));

        std::string value;
        if (equals != std::string::npos) {
            if (option->value.empty())
                throw Error(EINVAL, name, " takes no value");
            value = word->substr(equals + 1);
        } else if (!option->value.empty()) {
            if (++word == arguments.end())
                throw Error(EINVAL, name, " needs a value: ", option->value);
            value = *word;
        }
        try {
            option->apply(value);
        } catch (const Error &error) {
            throw Error(error.code(), name, ": ", error.what());
        }
    }
    return operands;
}

std::string describe_options(const Options &options)
{
    constexpr std::size_t help_column = 30;
    std::string lines;
    for (const Option &option : options) {
        std::string usage = text("  --", option.name, " ", option.value, " ");
        usage.resize(std::max(usage.size(), help_column), ' ');
        lines += text(usage, option.help, "\n");
    }
    return lines;
}

std::vector<char *> as_argv(Words &words)
{
    std::vector<char *> pointers;
    for (std::string &word : words)
        pointers.push_back(word.data());
    pointers.push_back(nullptr);
    return pointers;
}

} // namespace transom::backend
