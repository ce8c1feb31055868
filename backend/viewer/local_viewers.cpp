// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/viewer/local_viewers.hpp"

#include "backend/base/session_list.hpp"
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
        add_session(sessions_, screen_, viewers_.inputs_, ViewerSession::Origin::local,
                    std::move(socket));
    }

private:
    LocalViewers &viewers_;
    Screen &screen_;
    SessionList<ViewerSession> sessions_;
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
