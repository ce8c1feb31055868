// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "tools/backend/camera/toolstack.hpp"

#include <array>
#include <cstdlib>
#include <utility>

extern "C" {
#include <xenstore.h>
}

#include "tools/backend/base/error.hpp"

namespace transom::backend {

namespace {

constexpr int transaction_attempts = 100;

template <class T>
std::unique_ptr<T, void (*)(void *)> owned(T *block)
{
    return {block, std::free};
}

} // namespace

Toolstack::Toolstack() : handle_(xs_open(0), xs_close)
{
    if (!handle_)
        throw_errno("cannot reach XenStore (run as root, in dom0)");
}

std::optional<std::string> Toolstack::read(const std::string &path) const
{
    unsigned size = 0;
    const auto value = owned(xs_read(handle_.get(), transaction_, path.c_str(), &size));
    if (!value)
        return std::nullopt;
    return std::string(static_cast<const char *>(value.get()), size);
}

std::vector<std::string> Toolstack::children(const std::string &path) const
{
    unsigned count = 0;
    const auto names = owned(xs_directory(handle_.get(), transaction_, path.c_str(), &count));
    if (!names)
        return {};
    return {names.get(), names.get() + count};
}

bool Toolstack::is_running(domid_t domain) const
{
    return xs_is_domain_introduced(handle_.get(), domain);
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
    if (!xs_mkdir(handle_.get(), transaction_, path.c_str()) ||
        !xs_set_permissions(handle_.get(), transaction_, path.c_str(), permissions.data(),
                            permissions.size()))
        throw_errno("cannot create ", path);
}

void Toolstack::write(const std::string &directory, const Nodes &nodes)
{
    for (const auto &[node, value] : nodes) {
        const std::string path = text(directory, "/", node);
        if (!xs_write(handle_.get(), transaction_, path.c_str(), value.data(), value.size()))
            throw_errno("cannot write ", path);
    }
}

void Toolstack::remove(const std::string &path)
{
    if (!xs_rm(handle_.get(), transaction_, path.c_str()) && errno != ENOENT)
        throw_errno("cannot remove ", path);
}

void Toolstack::atomically(const std::function<void()> &steps)
{
    for (int attempt = 0; attempt < transaction_attempts; attempt++) {
        transaction_ = xs_transaction_start(handle_.get());
        if (transaction_ == XBT_NULL)
            break;
        try {
            steps();
        } catch (...) {
            xs_transaction_end(handle_.get(), std::exchange(transaction_, XBT_NULL), true);
            throw;
        }
        if (xs_transaction_end(handle_.get(), std::exchange(transaction_, XBT_NULL), false))
            return;
        if (errno != EAGAIN)
            break;
    }
    throw_errno("cannot change XenStore");
}

} // namespace transom::backend
