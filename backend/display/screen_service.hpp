// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/display/screen.hpp"

namespace transom::backend {

// Where viewers of one kind reach one screen. It is destroyed before the screen.
class ScreenEndpoint : Pinned {
public:
    virtual ~ScreenEndpoint() = default;

    // For `transom list`.
    [[nodiscard]] virtual Words addresses() const = 0;
};

// A kind of viewer, such as VNC. Every screen is offered to every service.
class ScreenService : Pinned {
public:
    virtual ~ScreenService() = default;

    // These three are as in DeviceKind.
    virtual Options options() { return {}; }
    virtual void check_options() {}
    virtual std::shared_ptr<void> start(Host &) { return {}; }

    // Null if the service is turned off. An Error is logged, and the screen works without.
    virtual std::unique_ptr<ScreenEndpoint> offer(Screen &screen) = 0;
};

// A service with no options, which gives every screen an Endpoint(owner, screen).
template <class Endpoint, class Owner>
class PlainScreenService final : public ScreenService {
public:
    explicit PlainScreenService(Owner &owner) : owner_(owner) {}

    std::unique_ptr<ScreenEndpoint> offer(Screen &screen) override
    {
        return std::make_unique<Endpoint>(owner_, screen);
    }

private:
    Owner &owner_;
};

using ScreenServices = std::vector<std::unique_ptr<ScreenService>>;

} // namespace transom::backend
