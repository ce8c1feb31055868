// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A KMS client that does as it is told: one command a line, from standard input or the arguments.
// Each is answered by one line: "ok RESULTS", "error ERRNO ACTION" or "misuse CAUSE".
// `kms --help` lists the commands.

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "tests/clients/kms/session.hpp"

namespace transom::kms {
namespace {

constexpr std::string_view time_usage =
    "time COUNT COMMAND; ... [| UNTIMED COMMAND; ...] -> TOTAL_NS MEDIAN_NS LEAST_NS";

std::vector<Verb> all_verbs()
{
    std::vector<Verb> verbs;
    for (const auto table : {card_verbs(), buffer_verbs(), legacy_verbs(), atomic_verbs()})
        verbs.insert(verbs.end(), table.begin(), table.end());
    return verbs;
}

// Commands that are parsed once, so that a timed loop measures the driver.
class Sequence {
public:
    explicit Sequence(std::string_view text)
    {
        for (const std::string &line : split(text, ';')) {
            const Command command(line);
            steps_.emplace_back(find_verb(command.verb()), command);
        }
    }

    // Gives the result of the last.
    std::string run(Session &session) const
    {
        std::string reply;
        for (const auto &[verb, command] : steps_)
            reply = verb.run(session, command);
        return reply;
    }

private:
    static Verb find_verb(const std::string &name)
    {
        static const std::vector<Verb> verbs = all_verbs();
        for (const Verb &verb : verbs)
            if (verb.usage.substr(0, verb.usage.find(' ')) == name)
                return verb;
        throw Misuse{"no command is called " + name};
    }

    std::vector<std::pair<Verb, Command>> steps_;
};

std::string time_loop(Session &session, std::string_view text)
{
    const std::size_t space = text.find(' ');
    const std::int64_t count = to_number(std::string(text.substr(0, space)));
    const auto parts = split(text.substr(space + 1), '|');
    if (count < 1 || parts.empty())
        throw Misuse{"nothing to time"};

    const Sequence timed(parts[0]);
    const Sequence untimed(parts.size() > 1 ? parts[1] : "");
    std::vector<std::int64_t> times;
    std::int64_t total = 0;
    for (std::int64_t round = 0; round < count; ++round) {
        const auto start = std::chrono::steady_clock::now();
        timed.run(session);
        times.push_back(std::chrono::nanoseconds(std::chrono::steady_clock::now() - start).count());
        total += times.back();
        untimed.run(session);
    }

    std::ranges::sort(times);
    return std::to_string(total) + " " + std::to_string(times[times.size() / 2]) + " " +
           std::to_string(times.front());
}

bool answer(Session &session, std::string_view line)
{
    bool succeeded = false;
    try {
        const std::string reply = line.starts_with("time ") ? time_loop(session, line.substr(5))
                                                            : Sequence(line).run(session);
        std::printf("ok %s\n", reply.c_str());
        succeeded = true;
    } catch (const Refusal &refusal) {
        std::printf("error %d %s: %s\n", refusal.error, refusal.action.c_str(),
                    std::strerror(refusal.error));
    } catch (const Misuse &misuse) {
        std::printf("misuse %s\n", misuse.cause.c_str());
    }
    std::fflush(stdout);
    return succeeded;
}

bool answer_standard_input(Session &session)
{
    bool succeeded = true;
    char *line = nullptr;
    std::size_t capacity = 0;
    while (getline(&line, &capacity, stdin) > 0)
        succeeded &= answer(session, {line, std::strcspn(line, "\r\n")});
    std::free(line);
    return succeeded;
}

void print_help()
{
    std::puts("Usage: kms [COMMAND]...\n"
              "Without arguments, or for \"-\", reads commands from standard input.\n"
              "\";\" joins commands, and \"->\" below introduces a command's results.\n");
    for (const Verb &verb : all_verbs())
        std::printf("  %s\n", std::string(verb.usage).c_str());
    std::printf("  %s\n", std::string(time_usage).c_str());
}

} // namespace
} // namespace transom::kms

int main(int argc, char **argv)
{
    using namespace transom::kms;

    std::vector<std::string_view> arguments(argv + 1, argv + argc);
    if (arguments.empty())
        arguments.emplace_back("-");
    if (arguments[0] == "--help") {
        print_help();
        return 0;
    }

    Session session;
    for (const std::string_view argument : arguments)
        if (!(argument == "-" ? answer_standard_input(session) : answer(session, argument)))
            return 1;
    return 0;
}
