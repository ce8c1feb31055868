// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <span>

#include "backend/xen/guest.hpp"

namespace transom::backend {

enum class Access { read_only, read_write };

using Grants = std::vector<grant_ref_t>;

// Pages shared with a guest, contiguous here and charged to its quota. The guest can change
// them at any moment: copy a value out, then check it.
class SharedPages : Pinned {
public:
    virtual ~SharedPages() = default;

    [[nodiscard]] std::span<std::byte> bytes() const { return bytes_; }
    template <class T>
    [[nodiscard]] T *as() const
    {
        return reinterpret_cast<T *>(bytes_.data());
    }

protected:
    std::span<std::byte> bytes_;
};

// The guest's own pages.
class MappedPages final : public SharedPages {
public:
    MappedPages(Guest &guest, Grants grants, Access access);
    MappedPages(Guest &guest, grant_ref_t grant, Access access)
        : MappedPages(guest, Grants{grant}, access)
    {
    }
    ~MappedPages() override;

private:
    xengnttab_handle *grant_table_;
    Quota::Share guest_share_;
    Quota::Share host_share_;
};

// Zeroed pages of this domain, which the guest may read and write.
class AllocatedPages final : public SharedPages {
public:
    AllocatedPages(Guest &guest, std::size_t count);
    ~AllocatedPages() override;

    [[nodiscard]] const Grants &grants() const { return grants_; }

private:
    Quota::Share share_;
    std::unique_ptr<xengntshr_handle, int (*)(xengntshr_handle *)> allocator_;
    Grants grants_;
};

} // namespace transom::backend
