// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <memory>

#include "backend/base/options.hpp"
#include "backend/commands/control.hpp"

namespace transom::backend {

class Bus;

// A subcommand. One that needs the daemon has two halves: run() calls ask_daemon() with its own
// name as the first word, and the daemon passes the other words to answer().
class Command : Pinned {
public:
    struct Help {
        std::string name;
        Words operands; // GUEST, FILE.png
        std::string summary;
        Words examples;
    };

    virtual ~Command() = default;

    [[nodiscard]] virtual Help help() const = 0;
    virtual Options options() { return {}; }
    // There are as many operands as help() names. Both halves throw Error for the user to read.
    virtual void run(const Words &operands) = 0;
    virtual Reply answer(Bus &bus, const Words &question) const;
};

using Commands = std::vector<std::unique_ptr<Command>>;

// Returns the exit status: 0, 1 for a failure, 2 for a wrong command line.
int run_command(const Commands &commands, const Words &arguments);

// Throws if the text cannot be written.
void print(const std::string &output);

} // namespace transom::backend
