// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/xen/page_directory.hpp"

#include <array>

namespace transom::backend {
namespace {

struct DirectoryPage {
    grant_ref_t next;
    std::array<grant_ref_t, page_size / sizeof(grant_ref_t) - 1> grants;
};

// The count bounds the walk, so a chain that loops ends like any other.
template <class Visit>
void walk(Guest &guest, grant_ref_t next, std::size_t count, Access access, Visit visit)
{
    for (std::size_t done = 0; done < count;) {
        if (!next)
            throw Error(EINVAL, "the page directory ends after ", done, " of ", count, " pages");
        const MappedPages mapping(guest, next, access);
        DirectoryPage &page = *mapping.as<DirectoryPage>();
        const std::size_t here = std::min(count - done, page.grants.size());
        visit(std::span(page.grants).first(here), done);
        next = read_once(page.next);
        done += here;
    }
}

std::size_t checked_page_count(std::uint32_t size)
{
    if (!size)
        throw Error(EINVAL, "the buffer's size is 0");
    return pages_for(size);
}

} // namespace

Grants read_directory(Guest &guest, grant_ref_t directory, std::size_t count, Access access)
{
    // Refuses a huge buffer before its directory is walked.
    guest.mapped_pages.take(count).reset();

    Grants grants;
    grants.reserve(count);
    walk(guest, directory, count, access, [&](std::span<grant_ref_t> listed, std::size_t) {
        grants.insert(grants.end(), listed.begin(), listed.end());
    });
    return grants;
}

std::unique_ptr<SharedPages> map_buffer(Guest &guest, grant_ref_t directory, std::uint32_t size,
                                        Access access)
{
    return std::make_unique<MappedPages>(
        guest, read_directory(guest, directory, checked_page_count(size)), access);
}

std::unique_ptr<SharedPages> allocate_buffer(Guest &guest, grant_ref_t directory,
                                             std::uint32_t size)
{
    auto pages = std::make_unique<AllocatedPages>(guest, checked_page_count(size));
    const Grants &grants = pages->grants();
    walk(guest, directory, grants.size(), Access::read_write,
         [&](std::span<grant_ref_t> slots, std::size_t done) {
             std::copy_n(&grants[done], slots.size(), slots.begin());
         });
    return pages;
}

} // namespace transom::backend
