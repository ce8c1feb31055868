// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/xen/guest.hpp"

#include "backend/base/log.hpp"

namespace transom::backend {
namespace {

std::size_t pages_in(std::uint32_t mib)
{
    return pages_for(std::uint64_t{mib} << 20);
}

// gntdev gives each grant a page of its own, so larger pages would leave holes in a buffer.
xengnttab_handle *open_grant_table()
{
    if (const auto size = static_cast<std::size_t>(getpagesize()); size != page_size)
        throw Error(ENOTSUP, "this kernel has pages of ", size >> 10,
                    " KiB, and cannot map a guest's buffers; boot one with pages of 4 KiB");
    xengnttab_handle *handle = xengnttab_open(silent_logger(), 0);
    if (!handle)
        throw Error(errno, "cannot open /dev/xen/gntdev: ", std::strerror(errno),
                    "; run as root, after `modprobe xen-gntdev`");
    return handle;
}

} // namespace

Host::Host(const Limits &chosen_limits)
    : limits(chosen_limits), grant_table(open_grant_table(), xengnttab_close),
      mapped_pages(pages_in(limits.total_mapped_mib),
                   "mapped pages for all guests (--max-mapped-total)")
{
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
