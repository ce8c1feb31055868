// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/xen/toolstack.hpp"

namespace transom::backend {

// In a backend's directory: the source that the guest gets.
inline constexpr const char *source_node = "source";

struct Attachment {
    std::string source;
    // Empty for all that the source has.
    std::string formats;
    std::uint32_t max_buffers = 8;
    bool be_alloc = false;
};

// Writes and removes the XenStore nodes of cameras. Each attachment is also noted under the
// guest's UUID, which outlives its id when it is saved or rebooted.
class Attachments {
public:
    [[nodiscard]] domid_t find_guest(const std::string &name_or_id) const
    {
        return store_.find_guest(name_or_id);
    }

    [[nodiscard]] std::vector<std::uint32_t> indexes(domid_t guest) const;

    // Takes the first free index unless it is given one, and returns it.
    std::uint32_t attach(domid_t guest, const Attachment &attachment,
                         std::optional<std::uint32_t> index);
    // Returns false if the guest did not let go in time. The camera is gone either way.
    bool detach(domid_t guest, std::uint32_t index);

    // Removes the nodes of guests that are gone, and attaches cameras to those that are back.
    void follow_guests();

private:
    [[nodiscard]] std::string notes_of(domid_t guest) const;
    [[nodiscard]] Attachment read_note(const std::string &note) const;

    Toolstack store_;
};

} // namespace transom::backend
