// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/input/inputs.hpp"

namespace transom::backend {

// The sessions of `transom view`. Each ends with its viewer or its screen.
class LocalViewers : Pinned {
public:
    explicit LocalViewers(Inputs &inputs) : inputs_(inputs) {}

    std::unique_ptr<ScreenService> make_screen_service();
    // Gives the viewer's end of a new session.
    Fd connect(Screen &screen);

private:
    class Endpoint;

    Inputs &inputs_;
    std::map<const Screen *, Endpoint *> endpoints_;
};

} // namespace transom::backend
