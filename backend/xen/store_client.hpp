// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdlib>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "backend/xen/abi.hpp"

namespace transom::backend {

// What libxenstore returns.
struct Free {
    void operator()(void *block) const { std::free(block); }
};
template <class T>
using Malloced = std::unique_ptr<T, Free>;

// A connection to XenStore. A path without a leading slash is under this domain's home, whichever
// domain that is.
class StoreClient {
public:
    StoreClient();

    // Nothing if the node is missing or may not be read.
    [[nodiscard]] std::optional<std::string> read(const std::string &path) const;
    [[nodiscard]] std::vector<std::string> children(const std::string &path) const;

    // Others see all that `steps` does or nothing of it. It may run several times.
    void atomically(const std::function<void()> &steps);

protected:
    void write_node(const std::string &path, const std::string &value);

    [[nodiscard]] xs_handle *handle() const { return handle_.get(); }
    [[nodiscard]] xs_transaction_t transaction() const { return transaction_; }

private:
    std::unique_ptr<xs_handle, void (*)(xs_handle *)> handle_;
    xs_transaction_t transaction_ = XBT_NULL;
};

} // namespace transom::backend
