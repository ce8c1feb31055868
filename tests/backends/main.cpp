// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// transom-test-backend: `transom serve` with other backends' habits and with faults. The ordinary
// `transom list` and `transom screenshot` talk to it.
#include "backend/commands/commands.hpp"
#include "backend/input/inputs.hpp"
#include "backend/vnc/service.hpp"
#include "tests/backends/faulty_display.hpp"
#include "tests/backends/other_camera.hpp"

int main(int argc, char **argv)
{
    using namespace transom::backend;

    Inputs inputs;
    ScreenServices services;
    services.push_back(inputs.make_screen_service());
    services.push_back(make_vnc_service(inputs));

    DeviceKinds kinds;
    kinds.push_back(make_faulty_display_kind(std::move(services)));
    kinds.push_back(inputs.make_device_kind());
    kinds.push_back(make_other_camera_kind());

    Commands commands;
    commands.push_back(make_serve_command(std::move(kinds), commands));
    commands.push_back(make_list_command());
    commands.push_back(make_screenshot_command());
    return run_command(commands, {argv + 1, argv + argc});
}
