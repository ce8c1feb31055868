// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <array>

#include "core-cxx/display/display.h"
#include "core-cxx/display/displif.hpp"
#include "core-cxx/xen/channel.hpp"
#include "core-cxx/xen/status.hpp"

namespace transom::display {

struct Dbuf;

// A request's tag is the dbuf that it creates, attaches, detaches or destroys, if any.
using Channel = xen::Channel<Displif, Dbuf *>;
using Memory = transom_display_memory;
using xen::Milliseconds;

// What all parts of a device share: their caller, and what has been learnt about the backend.
struct Session {
    xen::Host *host;
    const transom_display_ops *ops;

    bool connected = false;
    // 0 while a backend that names no versions has not yet answered GET_EDID.
    std::uint32_t version = 0;
    bool backend_allocates = false;
    // The extension's features that are in use. None until they are known.
    std::uint32_t features = 0;
    bool features_known = false;

    std::uint64_t refusals = 0;
    std::uint64_t lost_flip_events = 0;
    std::array<std::int32_t, Displif::names.size()> logged_status{};
    std::array<std::uint8_t, edid_max_size> edid_copy{};

    bool has(std::uint32_t feature) const { return (features & feature) != 0; }
    // For the rest of this connection.
    void stop_using(std::uint32_t feature) { features &= ~feature; }

    template <class... Arguments>
    void log(const char *format, Arguments... arguments) const
    {
        host->log(host, format, arguments...);
    }

    // A backend that refuses something usually does so for every frame, and one line is enough.
    Errno check_status(const Displif::Response &response)
    {
        const Errno error = xen::errno_of(response.status);
        if (error == Errno::ok)
            return error;
        refusals++;
        std::int32_t &logged = logged_status[Displif::index(response.operation)];
        if (logged != response.status)
            log("the backend refused %s: %s (status %d)", Displif::name(response.operation),
                xen::describe(error), response.status);
        logged = response.status;
        return error;
    }
};

} // namespace transom::display
