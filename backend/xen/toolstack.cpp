// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/xen/toolstack.hpp"

#include <array>

#include "backend/base/error.hpp"

namespace transom::backend {

bool Toolstack::is_running(domid_t domain) const
{
    return xs_is_domain_introduced(handle(), domain);
}

std::vector<domid_t> Toolstack::guests() const
{
    std::vector<domid_t> found;
    for (const std::string &name : children("/local/domain")) {
        const std::uint32_t id = parse_number(name).value_or(0);
        if (id != 0 && id < DOMID_FIRST_RESERVED && is_running(id))
            found.push_back(id);
    }
    return found;
}

domid_t Toolstack::find_guest(const std::string &name_or_id) const
{
    const auto id = parse_number(name_or_id);
    for (const domid_t guest : guests())
        if (id ? guest == *id : read(text("/local/domain/", guest, "/name")) == name_or_id)
            return guest;
    throw Error(ENOENT, "there is no guest ", quote(name_or_id), "; `xl list` shows the guests");
}

void Toolstack::make_directory(const std::string &path, domid_t owner, domid_t reader)
{
    std::array<xs_permissions, 2> permissions{{{owner, XS_PERM_NONE}, {reader, XS_PERM_READ}}};
    if (!xs_mkdir(handle(), transaction(), path.c_str()) ||
        !xs_set_permissions(handle(), transaction(), path.c_str(), permissions.data(),
                            permissions.size()))
        throw_errno("cannot create ", path);
}

void Toolstack::write(const std::string &directory, const Nodes &nodes)
{
    for (const auto &[node, value] : nodes)
        write_node(text(directory, "/", node), value);
}

void Toolstack::remove(const std::string &path)
{
    if (!xs_rm(handle(), transaction(), path.c_str()) && errno != ENOENT)
        throw_errno("cannot remove ", path);
}

} // namespace transom::backend
