// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/xen/grants.hpp"

#include <sys/mman.h>

namespace transom::backend {
namespace {

constexpr std::size_t pages_per_token = 16;

} // namespace

MappedPages::MappedPages(Guest &guest, Grants grants, Access access)
    : grant_table_(guest.host.grant_table.get()),
      guest_share_(guest.mapped_pages.take(grants.size())),
      host_share_(guest.host.mapped_pages.take(grants.size()))
{
    guest.work.spend(1 + grants.size() / pages_per_token);
    const bool writable = access == Access::read_write;
    void *address =
        xengnttab_map_domain_grant_refs(grant_table_, grants.size(), guest.id, grants.data(),
                                        writable ? PROT_READ | PROT_WRITE : PROT_READ);
    if (!address)
        throw_errno("cannot map ", grants.size(), writable ? " writable" : "", " grant(s)");
    bytes_ = {static_cast<std::byte *>(address), grants.size() * page_size};
}

MappedPages::~MappedPages()
{
    xengnttab_unmap(grant_table_, bytes_.data(), bytes_.size() / page_size);
}

AllocatedPages::AllocatedPages(Guest &guest, std::size_t count)
    : share_(guest.allocated_pages.take(count)),
      allocator_(xengntshr_open(silent_logger(), 0), xengntshr_close)
{
    if (!allocator_)
        throw_errno("cannot open /dev/xen/gntalloc (try `modprobe xen-gntalloc`)");
    guest.work.spend(1 + count / pages_per_token);
    grants_.resize(count);
    void *address = xengntshr_share_pages(allocator_.get(), guest.id, static_cast<int>(count),
                                          grants_.data(), true);
    if (!address)
        throw_errno("cannot grant ", count,
                    " pages (see /sys/module/xen_gntalloc/parameters/limit)");
    bytes_ = {static_cast<std::byte *>(address), count * page_size};
}

AllocatedPages::~AllocatedPages()
{
    xengntshr_unshare(allocator_.get(), bytes_.data(), grants_.size());
}

} // namespace transom::backend
