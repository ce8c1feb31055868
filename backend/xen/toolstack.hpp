// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <map>

#include "backend/xen/store_client.hpp"

namespace transom::backend {

// XenStore as a tool stack uses it: whole directories at once, with their permissions.
class Toolstack : public StoreClient {
public:
    using Nodes = std::map<std::string, std::string>;

    [[nodiscard]] bool is_running(domid_t domain) const;
    [[nodiscard]] std::vector<domid_t> guests() const;
    // As with xl, digits are an id and anything else is a name. Throws if there is none.
    [[nodiscard]] domid_t find_guest(const std::string &name_or_id) const;

    // Nodes that are made under it later get the same permissions.
    void make_directory(const std::string &path, domid_t owner, domid_t reader);
    void write(const std::string &directory, const Nodes &nodes);
    void remove(const std::string &path);
};

} // namespace transom::backend
