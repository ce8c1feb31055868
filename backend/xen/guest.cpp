// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/xen/guest.hpp"

#include "backend/base/log.hpp"

namespace transom::backend {
namespace {

std::size_t pages_in(std::uint32_t mib)
{
    return pages_for(std::uint64_t{mib} << 20);
}

} // namespace

Host::Host(const Limits &chosen_limits)
    : limits(chosen_limits), grant_table(xengnttab_open(silent_logger(), 0), xengnttab_close),
      mapped_pages(pages_in(limits.total_mapped_mib),
                   "mapped pages for all guests (--max-mapped-total)")
{
    if (!grant_table)
        throw Error(errno, "cannot open /dev/xen/gntdev: ", std::strerror(errno),
                    "; run as root, after `modprobe xen-gntdev`");
}

Guest::Guest(Host &shared, domid_t domain)
    : host(shared), id(domain),
      mapped_pages(pages_in(host.limits.mapped_mib), "mapped pages for a guest (--max-mapped)"),
      allocated_pages(pages_in(host.limits.allocated_mib),
                      "allocated pages for a guest (--max-allocated)"),
      picture_pages(pages_in(host.limits.picture_mib),
                    "pages of pictures for a guest (--max-pictures)"),
      buffers(Limits::buffers, "buffers for a guest"),
      event_channels(Limits::event_channels, "event channels for a guest")
{
}

std::string Guest::name() const
{
    return host.store.read(text("/local/domain/", id, "/name")).value_or("");
}

std::string Guest::label() const
{
    const std::string known = name();
    return text("guest ", id, known.empty() ? "" : " " + quote(known));
}

void Guest::log(const std::string &line)
{
    if (log_lines_.in_debt()) {
        dropped_lines_++;
        return;
    }
    log_lines_.spend(1);
    const std::size_t dropped = std::exchange(dropped_lines_, 0);
    backend::log(label(), ": ", line, dropped ? text(" (", dropped, " lines dropped)") : "");
}

} // namespace transom::backend
