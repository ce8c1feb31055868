// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "tests/fuzz/backend/mock_store.hpp"

#include <cstdlib>
#include <span>

#include "tests/fuzz/backend/mock_xen.hpp"
#include "tests/fuzz/fuzzer.hpp"

using transom::test::MockStore;

namespace {

MockStore &store()
{
    return transom::test::MockXen::current->store;
}

bool is_within(std::string_view path, std::string_view directory)
{
    return (path.size() == directory.size() ||
            (path.size() > directory.size() && path[directory.size()] == '/')) &&
           path.starts_with(directory);
}

char *append(char *end, std::string_view text)
{
    end += text.copy(end, text.size());
    *end = '\0';
    return end + 1;
}

// One block for free(), as libxenstore returns them.
char **list_of(std::span<const std::string_view> strings)
{
    std::size_t size = strings.size() * sizeof(char *);
    for (const std::string_view string : strings)
        size += string.size() + 1;

    auto **const list = static_cast<char **>(std::malloc(size));
    char *next = reinterpret_cast<char *>(list + strings.size());
    for (std::size_t i = 0; i < strings.size(); i++)
        next = append(list[i] = next, strings[i]);
    return list;
}

void queue_event(std::string_view path, std::string_view token)
{
    store().fired.emplace_back(list_of(std::array{path, token}));
}

} // namespace

void MockStore::Free::operator()(char **event) const
{
    std::free(static_cast<void *>(event));
}

std::optional<std::string_view> MockStore::read(std::string_view path) const
{
    const auto leaf = leaves.lower_bound(path);
    if (leaf == leaves.end() || !is_within(leaf->first, path))
        return std::nullopt;
    return leaf->first.size() == path.size() ? leaf->second : std::string_view();
}

void MockStore::write(std::string path, std::string_view value)
{
    fire(path);
    leaves[std::move(path)] = value;
}

void MockStore::remove(std::string_view directory)
{
    std::erase_if(leaves, [&](const auto &leaf) { return is_within(leaf.first, directory); });
    fire(directory);
}

void MockStore::fire(std::string_view path)
{
    for (const auto &[token, watched] : watches) {
        if (is_within(path, watched))
            queue_event(path, token);
        else if (is_within(watched, path))
            queue_event(watched, token);
    }
}

extern "C" {

xs_handle *xs_open(unsigned long)
{
    return reinterpret_cast<xs_handle *>(&store());
}

void xs_close(xs_handle *) {}

int xs_fileno(xs_handle *)
{
    return MockStore::fd;
}

void *xs_read(xs_handle *, xs_transaction_t, const char *path, unsigned *size)
{
    const auto value = store().read(path);
    if (!value) {
        errno = ENOENT;
        return nullptr;
    }
    auto *const copy = static_cast<char *>(std::malloc(value->size() + 1));
    append(copy, *value);
    *size = value->size();
    return copy;
}

char **xs_directory(xs_handle *, xs_transaction_t, const char *path, unsigned *count)
{
    const std::string_view directory = path;
    std::vector<std::string_view> names;

    for (const auto &[leaf, value] : store().leaves) {
        if (!is_within(leaf, directory) || leaf == directory)
            continue;
        const auto rest = std::string_view(leaf).substr(directory.size() + 1);
        const auto name = rest.substr(0, rest.find('/'));
        if (names.empty() || names.back() != name)
            names.push_back(name);
    }
    *count = names.size();
    return list_of(names);
}

bool xs_write(xs_handle *, xs_transaction_t, const char *path, const void *value, unsigned size)
{
    // Whatever a guest says, the daemon writes only to its own side.
    EXPECT(is_within(path, "backend"));
    store().write(path, {static_cast<const char *>(value), size});
    return true;
}

xs_transaction_t xs_transaction_start(xs_handle *)
{
    return 1;
}

bool xs_transaction_end(xs_handle *, xs_transaction_t, bool)
{
    return true;
}

bool xs_watch(xs_handle *, const char *path, const char *token)
{
    queue_event(store().watches[token] = path, token);
    return true;
}

bool xs_unwatch(xs_handle *, const char *, const char *token)
{
    return store().watches.erase(token) == 1;
}

char **xs_check_watch(xs_handle *)
{
    if (store().fired.empty()) {
        errno = EAGAIN;
        return nullptr;
    }
    char **const event = store().fired.front().release();
    store().fired.pop_front();
    return event;
}

} // extern "C"
