// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/base/quota.hpp"
#include "backend/base/token_bucket.hpp"
#include "backend/xen/store.hpp"

namespace transom::backend {

struct Limits {
    // Two buffers of 8192x8192.
    std::uint32_t mapped_mib = 512;
    // Xen lets a domain map 1 GiB by default, and the disk and network backends need some.
    std::uint32_t total_mapped_mib = 768;
    // Half of this domain's default grant table.
    std::uint32_t allocated_mib = 64;
    std::uint32_t picture_mib = 512;

    static constexpr std::size_t buffers = 4096;
    static constexpr std::size_t event_channels = 256;
    static constexpr unsigned work_per_second = 10000;
    static constexpr unsigned log_burst = 30;
};

// What all guests share.
struct Host : Pinned {
    explicit Host(const Limits &chosen_limits);

    const Limits limits;
    EventLoop loop;
    Store store{loop};
    std::unique_ptr<xengnttab_handle, int (*)(xengnttab_handle *)> grant_table;
    Quota mapped_pages;
};

// A domain with frontends, and its quotas, which all its devices share.
struct Guest : Pinned {
    Guest(Host &shared, domid_t domain);

    // As xl shows it. It is empty in a driver domain, which may not read it.
    [[nodiscard]] std::string name() const;
    // For messages: guest 5 "web".
    [[nodiscard]] std::string label() const;

    // Drops lines that come too fast, and later says how many.
    void log(const std::string &line);

    Host &host;
    const domid_t id;

    Quota mapped_pages;
    Quota allocated_pages;
    Quota picture_pages; // this domain's own memory, for copies of frames
    Quota buffers;       // any object that a request creates
    Quota event_channels;
    // A request or a notification costs one token. A guest in debt waits; nothing is refused.
    TokenBucket work{Clock::duration(1s) / Limits::work_per_second, Limits::work_per_second};

private:
    TokenBucket log_lines_{1s, Limits::log_burst};
    std::size_t dropped_lines_ = 0;
};

} // namespace transom::backend
