// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <string>

#include "backend/base/pinned.hpp"

namespace transom::backend {

// A symbolic link in by-name/ of the runtime directory, to one of that directory's sockets.
class NameLink : Pinned {
public:
    // The link is called NAME, then `suffix`. Throws EEXIST while another guest has that name.
    NameLink(const std::string &guest_name, const std::string &suffix, const std::string &socket);
    ~NameLink();

    [[nodiscard]] const std::string &path() const { return path_; }

    // Those of a daemon that was killed.
    static void remove_stale();

private:
    std::string path_;
};

} // namespace transom::backend
