// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "tools/backend/xen/abi.hpp"

struct xs_handle;

namespace transom::backend {

// XenStore as a tool stack uses it: whole directories at once, with their permissions.
class Toolstack {
public:
    using Nodes = std::map<std::string, std::string>;

    Toolstack();

    [[nodiscard]] std::optional<std::string> read(const std::string &path) const;
    [[nodiscard]] std::vector<std::string> children(const std::string &path) const;
    [[nodiscard]] bool is_running(domid_t domain) const;
    [[nodiscard]] std::vector<domid_t> guests() const;
    // As with xl, digits are an id and anything else is a name. Throws if there is none.
    [[nodiscard]] domid_t find_guest(const std::string &name_or_id) const;

    // Nodes that are made under it later get the same permissions.
    void make_directory(const std::string &path, domid_t owner, domid_t reader);
    void write(const std::string &directory, const Nodes &nodes);
    void remove(const std::string &path);
    // Others see all that `steps` does or nothing of it. It may run several times.
    void atomically(const std::function<void()> &steps);

private:
    std::unique_ptr<xs_handle, void (*)(xs_handle *)> handle_;
    std::uint32_t transaction_ = 0;
};

} // namespace transom::backend
