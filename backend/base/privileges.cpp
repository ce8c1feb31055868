// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/base/privileges.hpp"

#include <grp.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "backend/base/error.hpp"

namespace transom::backend {

void drop_root(uid_t user, gid_t group)
{
    if (geteuid() == 0 && (setgroups(0, nullptr) || setgid(group) || setuid(user) ||
                           prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0)))
        throw_errno("cannot give up root");
}

} // namespace transom::backend
