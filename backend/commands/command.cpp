// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/commands/command.hpp"

#include <algorithm>

#include "backend/base/error.hpp"
#include "backend/base/log.hpp"
#include "backend/base/runtime_directory.hpp"

namespace transom::backend {
namespace {

constexpr int failure = 1;
constexpr int wrong_usage = 2;

std::string usage(const Command::Help &help)
{
    std::string line = text("transom ", help.name, " [OPTION]...");
    for (const std::string &operand : help.operands)
        line += " " + operand;
    return line;
}

std::string examples(const Command::Help &help)
{
    std::string lines;
    for (const std::string &example : help.examples)
        lines += text("  ", example, "\n");
    return lines;
}

std::string overview(const Commands &commands)
{
    std::string list;
    std::string all_examples;
    for (const auto &command : commands) {
        const Command::Help help = command->help();
        list += text("  ", usage(help), "\n      ", help.summary, "\n");
        all_examples += examples(help);
    }
    return text("The backend for Xen guests' displays, keyboards and cameras.\n\nUsage:\n", list,
                "\nExamples:\n", all_examples,
                "\n`transom COMMAND --help` lists a command's options. See also transom(8).\n");
}

int parse_and_run(Command &command, const Words &arguments)
{
    const Command::Help help = command.help();
    bool wants_help = false;
    Options options = command.options();
    options.push_back(text_option("runtime-dir", "DIR", "where the sockets are (/run/transom)",
                                  runtime_directory()));
    options.push_back(flag_option("help", "show this text", wants_help));

    Words operands;
    try {
        operands = parse_options(arguments, options);
        const std::size_t required = std::ranges::count_if(
            help.operands, [](const std::string &name) { return !name.starts_with('['); });
        if (!wants_help && (operands.size() < required || operands.size() > help.operands.size()))
            throw Error(EINVAL, "usage: ", usage(help));
    } catch (const Error &error) {
        log(error.what(), "; see `transom ", help.name, " --help`");
        return wrong_usage;
    }

    if (wants_help)
        print(text("Usage: ", usage(help), "\n", help.summary, "\n\nOptions:\n",
                   describe_options(options), "\nExamples:\n", examples(help)));
    else
        command.run(operands);
    return 0;
}

} // namespace

Reply Command::answer(Bus &, const Words &) const
{
    throw Error(EINVAL, "the daemon has no part in `transom ", help().name, "`");
}

int run_command(const Commands &commands, const Words &arguments)
try {
    if (arguments.empty()) {
        std::fputs(overview(commands).c_str(), stderr);
        return wrong_usage;
    }
    const std::string &name = arguments.front();
    if (name == "--help" || name == "-h" || name == "help") {
        print(overview(commands));
        return 0;
    }
    for (const auto &command : commands)
        if (command->help().name == name)
            return parse_and_run(*command, {arguments.begin() + 1, arguments.end()});
    log("there is no command ", quote(name), "; see `transom --help`");
    return wrong_usage;
} catch (const std::exception &error) {
    log(error.what());
    return failure;
}

void print(const std::string &output)
{
    if (std::fputs(output.c_str(), stdout) < 0 || std::fflush(stdout))
        throw_errno("cannot write the output");
}

} // namespace transom::backend
