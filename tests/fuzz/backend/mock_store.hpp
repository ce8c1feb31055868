// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Stands in, at link time, for libxenstore.
#pragma once

#include <deque>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace transom::test {

// Only leaves are kept: a directory exists for as long as something is in it.
struct MockStore {
    // No process has descriptors this high, so closing one does nothing.
    static constexpr int fd = 1 << 29;

    struct Free {
        void operator()(char **event) const;
    };

    std::optional<std::string_view> read(std::string_view path) const;
    void write(std::string path, std::string_view value);
    void remove(std::string_view directory);
    void fire(std::string_view path);

    std::map<std::string, std::string, std::less<>> leaves;
    std::map<std::string, std::string> watches; // paths, by token
    std::deque<std::unique_ptr<char *, Free>> fired;
};

} // namespace transom::test
