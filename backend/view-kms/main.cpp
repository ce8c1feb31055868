// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// transom-view-kms: `transom view --monitor`.
#include <fcntl.h>
#include <thread>

#include "backend/base/log.hpp"
#include "backend/base/privileges.hpp"
#include "backend/sandbox/seccomp.hpp"
#include "backend/view-kms/lease.hpp"
#include "backend/view-kms/viewer.hpp"
#include "backend/view/broker.hpp"

using namespace transom::backend;

namespace {

constexpr const char *monitor_question = "monitor";

Reply open_input_device(const std::string &path)
{
    constexpr std::string_view prefix = "/dev/input/event";
    if (!path.starts_with(prefix) || !parse_number(path.substr(prefix.size())))
        throw Error(EINVAL, quote(path), " is not an input device");
    Fd device(open(path.c_str(), O_RDWR | O_NONBLOCK | O_CLOEXEC));
    if (!device)
        throw_errno("cannot open ", path);
    return {.summary = "", .descriptor = std::move(device)};
}

Answerer make_answerer(EventLoop &loop, const ViewSettings &settings)
{
    return [lease = std::make_shared<MonitorLease>(loop), settings](const Words &question) {
        if (question.front() == monitor_question)
            return lease->take(settings.monitor);
        if (question.front() == input_question && !settings.no_input)
            return open_input_device(question.at(1));
        throw Error(EINVAL, "the broker does not know ", quote(question.front()));
    };
}

Reply await_monitor(const Fd &broker, bool wait)
{
    for (WaitingLog waiting_log;; std::this_thread::sleep_for(ViewClient::retry_interval)) {
        try {
            return ask(broker, {monitor_question});
        } catch (const Error &error) {
            // An answer of the broker's has this code. Any other means that it has gone.
            if (!wait || error.code() != EINVAL)
                throw;
            waiting_log.waiting(error.what());
        }
    }
}

void run_viewer(const ViewSettings &settings, const Fd &broker)
{
    drop_root();
    // A mistaken name is reported before the monitor goes black.
    if (!settings.wait)
        ask(broker, {session_question});
    Reply monitor = await_monitor(broker, settings.wait);
    KmsViewer viewer(settings, broker, std::move(monitor.descriptor), monitor.summary);
    enter_sandbox(Sandbox::devices);
    viewer.run();
}

} // namespace

int main(int argc, char **argv)
{
    return run_view_program({make_answerer, run_viewer}, {argv + 1, argv + argc});
}
