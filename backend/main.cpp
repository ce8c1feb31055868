// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/camera.hpp"
#include "backend/commands/commands.hpp"
#include "backend/display/display.hpp"
#include "backend/input/inputs.hpp"
#include "backend/input/type_command.hpp"
#include "backend/viewer/view_command.hpp"
#include "backend/vnc/service.hpp"

int main(int argc, char **argv)
{
    using namespace transom::backend;

    Inputs inputs;
    LocalViewers local_viewers(inputs);
    ScreenServices services;
    services.push_back(inputs.make_screen_service());
    services.push_back(make_vnc_service(inputs));
    services.push_back(local_viewers.make_screen_service());

    DeviceKinds kinds;
    kinds.push_back(std::make_unique<DisplayKind>(std::move(services)));
    kinds.push_back(inputs.make_device_kind());
    kinds.push_back(make_camera_kind());

    Commands commands;
    commands.push_back(make_serve_command(std::move(kinds), commands));
    commands.push_back(make_list_command());
    commands.push_back(make_screenshot_command());
    commands.push_back(make_view_command(local_viewers));
    commands.push_back(make_type_command());
    commands.push_back(make_camera_attach_command());
    commands.push_back(make_camera_detach_command());
    return run_command(commands, {argv + 1, argv + argc});
}
