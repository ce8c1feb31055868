// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/xen/store_client.hpp"

#include <utility>

#include "backend/base/error.hpp"

namespace transom::backend {
namespace {

constexpr int transaction_attempts = 100;

} // namespace

StoreClient::StoreClient() : handle_(xs_open(0), xs_close)
{
    if (!handle_)
        throw Error(errno, "cannot reach XenStore: ", std::strerror(errno),
                    "; run as root, in dom0 with xenstored started or in a driver domain");
}

std::optional<std::string> StoreClient::read(const std::string &path) const
{
    unsigned size = 0;
    const Malloced<void> value(xs_read(handle(), transaction_, path.c_str(), &size));
    if (!value)
        return std::nullopt;
    return std::string(static_cast<const char *>(value.get()), size);
}

std::vector<std::string> StoreClient::children(const std::string &path) const
{
    unsigned count = 0;
    const Malloced<char *> names(xs_directory(handle(), transaction_, path.c_str(), &count));
    if (!names)
        return {};
    return {names.get(), names.get() + count};
}

void StoreClient::write_node(const std::string &path, const std::string &value)
{
    if (!xs_write(handle(), transaction_, path.c_str(), value.data(), value.size()))
        throw_errno("cannot write ", path);
}

void StoreClient::atomically(const std::function<void()> &steps)
{
    for (int attempt = 0; attempt < transaction_attempts; attempt++) {
        transaction_ = xs_transaction_start(handle());
        if (transaction_ == XBT_NULL)
            break;
        try {
            steps();
        } catch (...) {
            xs_transaction_end(handle(), std::exchange(transaction_, XBT_NULL), true);
            throw;
        }
        if (xs_transaction_end(handle(), std::exchange(transaction_, XBT_NULL), false))
            return;
        if (errno != EAGAIN)
            break;
    }
    throw_errno("cannot change XenStore");
}

} // namespace transom::backend
