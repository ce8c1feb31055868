// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/xen/store.hpp"

#include "backend/base/error.hpp"

namespace transom::backend {

Store::Store(EventLoop &loop) : readable_(loop, xs_fileno(handle()), [this] { dispatch(); }) {}

void Store::write(const std::string &directory, const std::string &node, const std::string &value)
{
    atomically([&] {
        if (read(directory))
            write_node(directory + "/" + node, value);
    });
}

// The descriptor stays readable while events are queued, so a flood of them takes turns too.
void Store::dispatch()
{
    constexpr int batch = 64;
    for (int i = 0; i < batch; i++) {
        const Malloced<char *> event(xs_check_watch(handle()));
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
    if (!xs_watch(store_.handle(), path_.c_str(), token_.c_str()))
        throw_errno("cannot watch ", path_);
    store_.watches_[token_] = std::move(on_change);
}

StoreWatch::~StoreWatch()
{
    xs_unwatch(store_.handle(), path_.c_str(), token_.c_str());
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
