// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <span>

#include "core-cxx/base/shared_memory.hpp"
#include "core-cxx/xen/types.hpp"

namespace transom::xen {

// The chain of pages that lists a buffer's grants. Each page starts with the grant of the next.
class PageDirectory {
public:
    static constexpr std::size_t refs_per_page = page_size / sizeof(GrantRef) - 1;

    static constexpr std::size_t pages_for(std::size_t grants)
    {
        return grants == 0 ? 1 : (grants + refs_per_page - 1) / refs_per_page;
    }

    // The pages are consecutive in our memory.
    PageDirectory(void *pages, std::size_t grants) : pages_(pages, pages_for(grants) * page_size) {}

    void chain(std::span<const std::uint32_t> own_refs) const
    {
        for (std::size_t page = 0; page < own_refs.size(); page++) {
            const bool last = page + 1 == own_refs.size();
            pages_.store(page * page_size, last ? GrantRef::none : GrantRef{own_refs[page + 1]});
        }
    }

    void write(std::span<const std::uint32_t> refs) const
    {
        for (std::size_t i = 0; i < refs.size(); i++)
            pages_.store(offset_of(i), refs[i]);
    }

    // Goes by our own order of pages: the backend may have overwritten the links.
    [[nodiscard]] bool read(std::span<std::uint32_t> refs) const
    {
        for (std::size_t i = 0; i < refs.size(); i++) {
            refs[i] = pages_.load<std::uint32_t>(offset_of(i));
            if (GrantRef{refs[i]} == GrantRef::none)
                return false;
        }
        return true;
    }

private:
    static std::size_t offset_of(std::size_t index)
    {
        return index / refs_per_page * page_size + (1 + index % refs_per_page) * sizeof(GrantRef);
    }

    SharedMemory pages_;
};

} // namespace transom::xen
