// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// `transom view` is two processes. The broker stays root, and only opens things. The viewer gives
// up root, and asks the broker for each descriptor that it needs.
#pragma once

#include "backend/commands/control.hpp"
#include "backend/commands/view_settings.hpp"

namespace transom::backend {

// Answered with a session's socket, and the guest's name.
inline constexpr const char *session_question = "session";

struct ViewProgram {
    // The broker's answers to other questions. It may be empty.
    std::function<Answerer(EventLoop &, const ViewSettings &)> make_answerer;
    // It must end once `broker` is readable, which means that the broker has gone.
    std::function<void(const ViewSettings &, const Fd &broker)> run_viewer;
};

// Gives the exit status.
int run_view_program(const ViewProgram &program, const Words &arguments);

} // namespace transom::backend
