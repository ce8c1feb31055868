// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "tools/backend/commands/commands.hpp"

int main(int argc, char **argv)
{
    using namespace transom::backend;

    DeviceKinds kinds;

    Commands commands;
    commands.push_back(make_serve_command(std::move(kinds), commands));
    commands.push_back(make_list_command());
    return run_command(commands, {argv + 1, argv + argc});
}
