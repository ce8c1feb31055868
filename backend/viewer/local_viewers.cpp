// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/viewer/local_viewers.hpp"

#include <list>

#include "backend/base/socket.hpp"
#include "backend/viewer/session.hpp"

namespace transom::backend {

class LocalViewers::Endpoint final : public ScreenEndpoint {
public:
    Endpoint(LocalViewers &viewers, Screen &screen) : viewers_(viewers), screen_(screen)
    {
        viewers_.endpoints_[&screen_] = this;
    }
    ~Endpoint() override { viewers_.endpoints_.erase(&screen_); }

    [[nodiscard]] Words addresses() const override { return {}; }

    void add(Fd socket)
    {
        // Its place in the list comes first, since its callback needs that.
        decltype(sessions_) added(1);
        added.front().emplace(screen_, viewers_.inputs_, ViewerSession::Origin::local,
                              std::move(socket),
                              [this, entry = added.begin()] { sessions_.erase(entry); });
        sessions_.splice(sessions_.end(), added);
    }

private:
    LocalViewers &viewers_;
    Screen &screen_;
    std::list<std::optional<ViewerSession>> sessions_;
};

std::unique_ptr<ScreenService> LocalViewers::make_screen_service()
{
    return std::make_unique<PlainScreenService<Endpoint, LocalViewers>>(*this);
}

Fd LocalViewers::connect(Screen &screen)
{
    auto [ours, theirs] = packet_socket_pair();
    endpoints_.at(&screen)->add(std::move(ours));
    return std::move(theirs);
}

} // namespace transom::backend
