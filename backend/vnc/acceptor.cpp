// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc/acceptor.hpp"

#include <sys/socket.h>

namespace transom::backend {

Acceptor::Acceptor(EventLoop &loop, int listener, Handler handler)
    : loop_(loop), listener_(listener), handler_(std::move(handler)),
      resume_timer_(loop, [this] { watch(); })
{
    watch();
}

void Acceptor::watch()
{
    readable_.emplace(loop_, listener_, [this] { accept_one(); });
}

void Acceptor::accept_one()
{
    rate_.spend(1);
    if (rate_.in_debt()) {
        readable_.reset();
        resume_timer_.start(rate_.delay());
    }
    if (const Fd connection(accept4(listener_, nullptr, nullptr, SOCK_CLOEXEC)); connection)
        handler_(connection);
}

} // namespace transom::backend
