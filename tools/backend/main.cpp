// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "tools/backend/commands/commands.hpp"
#include "tools/backend/display/display.hpp"

int main(int argc, char **argv)
{
    using namespace transom::backend;

    Inputs inputs;
    DeviceKinds kinds;
    kinds.push_back(std::make_unique<DisplayKind>(inputs));
    kinds.push_back(std::make_unique<InputKind>(inputs));

    Commands commands;
    commands.push_back(make_serve_command(std::move(kinds), commands));
    commands.push_back(make_list_command());
    commands.push_back(make_screenshot_command());
    return run_command(commands, {argv + 1, argv + argc});
}
