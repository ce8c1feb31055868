// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "tools/backend/xen/store.hpp"

#include <cstdlib>
#include <fcntl.h>

#include "tools/backend/base/error.hpp"

namespace transom::backend {
namespace {

template <class T>
using Malloced = std::unique_ptr<T, decltype([](T *block) { free(block); })>;

xs_handle *open_store()
{
    xs_handle *handle = xs_open(0);
    if (!handle)
        throw Error(errno, "cannot reach XenStore: ", std::strerror(errno),
                    "; run as root, in dom0 with xenstored started or in a driver domain");
    return handle;
}

} // namespace

Store::Store(EventLoop &loop)
    : handle_(open_store(), xs_close),
      readable_(loop, xs_fileno(handle_.get()), [this] { dispatch(); })
{
}

std::optional<std::string> Store::read(const std::string &path) const
{
    unsigned size = 0;
    const Malloced<void> value(xs_read(handle_.get(), XBT_NULL, path.c_str(), &size));
    if (!value)
        return std::nullopt;
    return std::string(static_cast<const char *>(value.get()), size);
}

std::vector<std::string> Store::children(const std::string &path) const
{
    unsigned count = 0;
    const Malloced<char *> names(xs_directory(handle_.get(), XBT_NULL, path.c_str(), &count));
    if (!names)
        return {};
    return {names.get(), names.get() + count};
}

void Store::write(const std::string &directory, const std::string &node, const std::string &value)
{
    constexpr int attempts = 100;
    const std::string path = directory + "/" + node;
    xs_handle *handle = handle_.get();

    for (int attempt = 0; attempt < attempts; attempt++) {
        const xs_transaction_t transaction = xs_transaction_start(handle);
        if (transaction == XBT_NULL)
            break;
        unsigned size = 0;
        const Malloced<void> exists(xs_read(handle, transaction, directory.c_str(), &size));
        const bool failed =
            exists && !xs_write(handle, transaction, path.c_str(), value.data(), value.size());
        if (failed) {
            const int cause = errno;
            xs_transaction_end(handle, transaction, true);
            errno = cause;
            break;
        }
        if (xs_transaction_end(handle, transaction, false))
            return;
        if (errno != EAGAIN)
            break;
    }
    throw_errno("cannot write ", path);
}

// The descriptor stays readable while events are queued, so a flood of them takes turns too.
void Store::dispatch()
{
    constexpr int batch = 64;
    for (int i = 0; i < batch; i++) {
        const Malloced<char *> event(xs_check_watch(handle_.get()));
        if (!event)
            return;
        const auto watch = watches_.find(event.get()[XS_WATCH_TOKEN]);
        if (watch != watches_.end())
            std::function{watch->second}(event.get()[XS_WATCH_PATH]);
    }
}

StoreWatch::StoreWatch(Store &store, std::string path,
                       std::function<void(const std::string &)> on_change)
    : store_(store), path_(std::move(path)), token_(text(store.next_token_++))
{
    if (!xs_watch(store_.handle_.get(), path_.c_str(), token_.c_str()))
        throw_errno("cannot watch ", path_);
    store_.watches_[token_] = std::move(on_change);
}

StoreWatch::~StoreWatch()
{
    xs_unwatch(store_.handle_.get(), path_.c_str(), token_.c_str());
    store_.watches_.erase(token_);
}

std::optional<std::string> Directory::find(const std::string &node) const
{
    return store_->read(path(node));
}

std::string Directory::string(const std::string &node) const
{
    auto value = find(node);
    if (!value)
        throw Error(ENOENT, path(node), " is missing");
    return *value;
}

std::uint32_t Directory::number(const std::string &node) const
{
    const std::string value = string(node);
    const auto parsed = parse_number(value);
    if (!parsed)
        throw Error(EINVAL, path(node), " is ", quote(value), ", which is not a number");
    return *parsed;
}

void Directory::write(const std::string &node, const std::string &value) const
{
    store_->write(path_, node, value);
}

} // namespace transom::backend
