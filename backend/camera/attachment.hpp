// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <set>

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

    bool operator==(const Attachment &) const = default;
};

// Writes and removes the XenStore nodes of cameras. Each attachment is also noted under the
// guest's UUID, which outlives its id when it is saved or rebooted.
class Attachments {
public:
    [[nodiscard]] domid_t find_guest(const std::string &name_or_id) const
    {
        return store_.find_guest(name_or_id);
    }

    // Of the cameras that the guest has, and of those that it is waiting for.
    [[nodiscard]] std::set<std::uint32_t> indexes(domid_t guest) const;

    // Takes the first free index unless it is given one, and returns it.
    std::uint32_t attach(domid_t guest, const Attachment &attachment,
                         std::optional<std::uint32_t> index);
    // Returns false if the guest did not close it in time. The camera is gone either way.
    bool detach(domid_t guest, std::uint32_t index);

    // Those of guests that are gone.
    void remove_stale_backends();
    // The guests and indexes that have a note but no nodes, as after a restore or a reboot.
    [[nodiscard]] std::vector<std::pair<domid_t, std::uint32_t>> waiting() const;
    // Returns false if it has been detached meanwhile.
    bool reattach(domid_t guest, std::uint32_t index);

private:
    // What a source says of itself.
    struct Description {
        std::string name;
        std::string controls;
        Toolstack::Nodes formats;
    };

    static Description describe_source(const Attachment &attachment);
    [[nodiscard]] std::set<std::uint32_t> numbers_in(const std::string &directory) const;
    [[nodiscard]] std::string distinct_name(domid_t guest, std::uint32_t index,
                                            const std::string &name) const;
    void write_nodes(domid_t guest, std::uint32_t index, const Attachment &attachment,
                     const Description &description);
    [[nodiscard]] std::string notes_of(domid_t guest) const;
    [[nodiscard]] std::optional<Attachment> read_note(domid_t guest, std::uint32_t index) const;

    Toolstack store_;
};

} // namespace transom::backend
