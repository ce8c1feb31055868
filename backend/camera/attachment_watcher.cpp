// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/attachment_watcher.hpp"

#include "backend/base/error.hpp"
#include "backend/base/log.hpp"

namespace transom::backend {

AttachmentWatcher::AttachmentWatcher(EventLoop &loop, Store &store)
    : loop_(loop), released_(store, "@releaseDomain", [this](const std::string &) { update(); }),
      introduced_(store, "@introduceDomain", [this](const std::string &) { update(); })
{
}

void AttachmentWatcher::update()
{
    attachments_.remove_stale_backends();

    const auto waiting = attachments_.waiting();
    if (waiting.empty())
        monitor_.reset();
    else if (!monitor_)
        monitor_.emplace(loop_, [this] { update(); });

    std::set<std::string> failures;
    for (const auto &[guest, index] : waiting) {
        try {
            if (attachments_.reattach(guest, index))
                log("guest ", guest, " is back, and has its camera ", index, " again");
        } catch (const Error &error) {
            const std::string line =
                text("cannot give guest ", guest, " its camera ", index, " back: ", error.what());
            if (!logged_.contains(line))
                log(line);
            failures.insert(line);
            if (monitor_ && error.code() == ENOENT)
                monitor_->poll_later();
        }
    }
    logged_ = std::move(failures);
}

} // namespace transom::backend
