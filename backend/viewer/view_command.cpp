// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/viewer/view_command.hpp"

#include "backend/base/helper_path.hpp"
#include "backend/base/runtime_directory.hpp"
#include "backend/commands/find_screen.hpp"
#include "backend/commands/view_settings.hpp"

namespace transom::backend {
namespace {

// The work is another program's, so that this one needs no graphics library.
class View final : public Command {
public:
    explicit View(LocalViewers &viewers) : viewers_(viewers) {}

    [[nodiscard]] Help help() const override
    {
        return {"view",
                {"GUEST"},
                "Show a guest's screen on this host, in a window or on a monitor.",
                {"transom view desktop", "transom view --monitor HDMI-A-1 cluster"}};
    }

    Options options() override { return settings_.options(); }

    void run(const Words &operands) override
    {
        const std::string name =
            settings_.monitor.empty() ? "transom-view-window" : "transom-view-kms";
        Words arguments{helper_path(name), "--runtime-dir=" + runtime_directory(),
                        "--device=" + settings_.screen.device,
                        "--connector=" + settings_.screen.connector,
                        "--monitor=" + settings_.monitor};
        if (settings_.wait)
            arguments.emplace_back("--wait");
        if (settings_.no_input)
            arguments.emplace_back("--no-input");
        arguments.insert(arguments.end(), {"--", operands[0]});

        execv(arguments[0].c_str(), as_argv(arguments).data());
        if (errno == ENOENT)
            throw Error(ENOENT, arguments[0], " is missing; install the package ", name,
                        ", or run `make install-view`");
        throw_errno("cannot start ", arguments[0]);
    }

    // The summary is the guest's name, which outlasts a reboot as its id does not.
    Reply answer(Bus &bus, const Words &question) const override
    {
        Screen &screen = find_screen(bus, question);
        return {.summary = screen.display().guest().name(), .descriptor = viewers_.connect(screen)};
    }

private:
    LocalViewers &viewers_;
    ViewSettings settings_;
};

} // namespace

std::unique_ptr<Command> make_view_command(LocalViewers &viewers)
{
    return std::make_unique<View>(viewers);
}

} // namespace transom::backend
