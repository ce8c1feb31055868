// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/view/broker.hpp"

#include <sys/wait.h>

#include "backend/base/error.hpp"
#include "backend/base/log.hpp"
#include "backend/base/runtime_directory.hpp"

namespace transom::backend {
namespace {

ViewSettings parse_settings(const Words &arguments)
{
    ViewSettings settings;
    Options options = settings.options();
    options.push_back(text_option("runtime-dir", "DIR", "", runtime_directory()));
    const Words operands = parse_options(arguments, options);
    if (operands.size() != 1)
        throw Error(EINVAL, "this program is started by `transom view`, not by hand");
    settings.screen.guest = operands.front();
    return settings;
}

// From then on the guest is known by its name, unless that would be taken for an id.
Reply open_session(ScreenChoice &screen)
{
    Reply reply = ask_daemon(screen.question("view"));
    if (!reply.summary.empty() && !parse_number(reply.summary))
        screen.guest = reply.summary;
    reply.summary = screen.guest;
    return reply;
}

void serve_viewer(const ViewProgram &program, ViewSettings settings, const Fd &viewer)
{
    EventLoop loop;
    const Answerer others = program.make_answerer ? program.make_answerer(loop, settings) : nullptr;
    bool open = true;
    const FdWatch readable(loop, viewer.get(), [&] {
        open = answer_question(viewer, [&](const Words &question) {
            return question.front() == session_question ? open_session(settings.screen)
                                                        : others(question);
        });
    });
    while (open)
        loop.turn();
}

} // namespace

int run_view_program(const ViewProgram &program, const Words &arguments)
try {
    const ViewSettings settings = parse_settings(arguments);
    auto [ours, theirs] = packet_socket_pair();
    const pid_t viewer = fork();
    if (viewer < 0)
        throw_errno("cannot start the viewer's process");
    if (viewer == 0) {
        ours = {};
        program.run_viewer(settings, theirs);
        return 0;
    }

    theirs = {};
    serve_viewer(program, settings, ours);
    int status = 0;
    if (waitpid(viewer, &status, 0) == viewer && WIFSIGNALED(status))
        throw Error(ECHILD, "the viewer was killed by signal ", WTERMSIG(status), " (",
                    strsignal(WTERMSIG(status)), ")");
    return WEXITSTATUS(status);
} catch (const std::exception &error) {
    log(error.what());
    return 1;
}

} // namespace transom::backend
