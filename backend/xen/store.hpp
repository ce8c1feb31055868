// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/base/event_loop.hpp"
#include "backend/xen/store_client.hpp"

namespace transom::backend {

// XenStore as the daemon uses it: with watches, which its event loop serves.
class Store : public StoreClient, Pinned {
public:
    explicit Store(EventLoop &loop);

    // Does nothing if `directory` is gone: a plain write would bring a removed device back.
    void write(const std::string &directory, const std::string &node, const std::string &value);

private:
    friend class StoreWatch;

    void dispatch();

    FdWatch readable_;
    std::map<std::string, std::function<void(const std::string &)>> watches_;
    std::uint64_t next_token_ = 0;
};

// Calls back once at the start, then with each path that changes at or under `path`.
class StoreWatch : Pinned {
public:
    StoreWatch(Store &store, std::string path, std::function<void(const std::string &)> on_change);
    ~StoreWatch();

private:
    Store &store_;
    std::string path_;
    std::string token_;
};

// A directory of nodes. Its errors name the node and the cause.
class Directory {
public:
    Directory(Store &store, std::string path) : store_(&store), path_(std::move(path)) {}

    [[nodiscard]] const std::string &path() const { return path_; }
    [[nodiscard]] std::string path(const std::string &node) const { return path_ + "/" + node; }
    [[nodiscard]] Directory at(const std::string &node) const { return {*store_, path(node)}; }
    [[nodiscard]] std::vector<std::string> children() const { return store_->children(path_); }

    [[nodiscard]] std::optional<std::string> find(const std::string &node) const;
    [[nodiscard]] std::string string(const std::string &node) const;
    [[nodiscard]] std::uint32_t number(const std::string &node) const;

    void write(const std::string &node, const std::string &value) const;

private:
    Store *store_;
    std::string path_;
};

} // namespace transom::backend
