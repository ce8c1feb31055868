// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <csignal>
#include <fcntl.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/stat.h>

#include "backend/base/log.hpp"
#include "backend/base/runtime_directory.hpp"
#include "backend/commands/commands.hpp"
#include "backend/xen/bus.hpp"

namespace transom::backend {
namespace {

constexpr auto shutdown_timeout = 3s;

// Two daemons would take each other's devices for a dead backend's.
Fd claim_runtime_directory()
{
    const std::string &path = runtime_directory();
    if (mkdir(path.c_str(), S_IRWXU) && errno != EEXIST)
        throw_errno("cannot create ", path, " (run as root)");
    Fd directory(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (!directory)
        throw_errno("cannot open ", path, " (run as root)");
    if (flock(directory.get(), LOCK_EX | LOCK_NB))
        throw Error(EBUSY, "another daemon is using ", path,
                    "; stop it first, with `systemctl stop transom`");
    return directory;
}

// Must come before libxenstore starts its thread, which inherits the mask.
Fd take_over_signals()
{
    std::signal(SIGPIPE, SIG_IGN);
    // If our parent ignored it, no child's status could be read.
    std::signal(SIGCHLD, SIG_DFL);
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    sigprocmask(SIG_BLOCK, &signals, nullptr);
    return Fd(signalfd(-1, &signals, SFD_CLOEXEC));
}

// Each event channel and each socket takes a descriptor.
void raise_descriptor_limit()
{
    rlimit limit{};
    if (getrlimit(RLIMIT_NOFILE, &limit) == 0) {
        limit.rlim_cur = limit.rlim_max;
        setrlimit(RLIMIT_NOFILE, &limit);
    }
}

void run_until_readable(EventLoop &loop, const Fd &fd)
{
    bool readable = false;
    const FdWatch watch(loop, fd.get(), [&readable] { readable = true; });
    while (!readable)
        loop.turn();
}

void shut_down(EventLoop &loop, Bus &bus)
{
    Timer timeout(loop, [] { log("not every frontend has let go; leaving anyway"); });
    timeout.start(shutdown_timeout);
    bus.stop();
    while (!bus.stopped() && timeout.running())
        loop.turn();
}

class Serve final : public Command {
public:
    Serve(DeviceKinds kinds, const Commands &commands)
        : kinds_(std::move(kinds)), commands_(commands)
    {
    }

    [[nodiscard]] Help help() const override
    {
        return {"serve",
                {},
                "Serve every guest's devices, until SIGTERM or SIGINT.",
                {"transom serve", "transom serve --vnc-tcp 5900"}};
    }

    Options options() override
    {
        Options all;
        for (const auto &kind : kinds_)
            for (Option &option : kind->options())
                all.push_back(std::move(option));

        const auto limit = [&all](const char *name, const char *what, std::uint32_t &mib) {
            all.push_back(number_option(name, "MIB", text(what, " (", mib, ")"), mib));
        };
        limit("max-mapped", "memory mapped from one guest", limits_.mapped_mib);
        limit("max-mapped-total", "memory mapped from all guests", limits_.total_mapped_mib);
        limit("max-allocated", "be-alloc memory for one guest", limits_.allocated_mib);
        limit("max-pictures", "copies of one guest's screens", limits_.picture_mib);
        return all;
    }

    void run(const Words &) override
    {
        for (const auto &kind : kinds_)
            kind->check_options();
        raise_descriptor_limit();
        const Fd signals = take_over_signals();
        const Fd claim = claim_runtime_directory();

        Host host(limits_);
        Bus bus(host, kinds_);
        const ControlServer control(host.loop, control_socket_path(),
                                    [&](const Words &question) { return route(bus, question); });
        log("ready");
        run_until_readable(host.loop, signals);
        shut_down(host.loop, bus);
    }

private:
    Reply route(Bus &bus, const Words &question) const
    {
        for (const auto &command : commands_)
            if (command->help().name == question.front())
                return command->answer(bus, {question.begin() + 1, question.end()});
        throw Error(EINVAL, "the running daemon does not know ", quote(question.front()),
                    "; restart it with `systemctl restart transom`");
    }

    DeviceKinds kinds_;
    const Commands &commands_;
    Limits limits_;
};

} // namespace

std::unique_ptr<Command> make_serve_command(DeviceKinds kinds, const Commands &commands)
{
    return std::make_unique<Serve>(std::move(kinds), commands);
}

} // namespace transom::backend
