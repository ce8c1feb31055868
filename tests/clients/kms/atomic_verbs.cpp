// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Atomic commits and their fences.

#include <drm/vgem_drm.h>
#include <linux/dma-buf.h>
#include <linux/sync_file.h>

#include <array>
#include <cerrno>
#include <cstdio>

#include "tests/clients/kms/session.hpp"

namespace transom::kms {
namespace {

template <typename Item>
std::uint32_t create_blob(Session &session, const std::vector<Item> &items)
{
    std::uint32_t id = 0;
    require(drmModeCreatePropertyBlob(session.card().fd(), items.data(),
                                      items.size() * sizeof(Item), &id),
            "create a blob");
    session.blobs.push_back(id);
    return id;
}

std::vector<drm_mode_rect> parse_rectangles(const std::string &text)
{
    std::vector<drm_mode_rect> rectangles;
    for (const std::string &part : split(text, '/')) {
        const auto rect = to_numbers(part, ',', 4);
        rectangles.push_back({static_cast<int>(rect[0]), static_cast<int>(rect[1]),
                              static_cast<int>(rect[0] + rect[2]),
                              static_cast<int>(rect[1] + rect[3])});
    }
    return rectangles;
}

std::vector<std::uint8_t> parse_hex(const std::string &text)
{
    std::vector<std::uint8_t> bytes;
    for (std::size_t at = 0; at < text.size(); at += 2)
        bytes.push_back(to_number("0x" + text.substr(at, 2)));
    return bytes;
}

std::uint64_t parse_value(Session &session, const std::string &object, const Property &property,
                          const std::string &text)
{
    Card &card = session.card();
    if (property.enumerators.contains(text))
        return property.enumerators.at(text);
    if (card.objects().contains(text))
        return card.object(text);
    if (session.buffers.contains(text))
        return session.buffer(text).id();

    const std::size_t colon = text.find(':');
    if (colon == std::string::npos)
        return to_number(text);

    const std::string kind = text.substr(0, colon);
    const std::string rest = text.substr(colon + 1);
    if (kind == "mode")
        return create_blob(session, std::vector{card.mode("connector" + object.substr(4), rest)});
    if (kind == "rects")
        return create_blob(session, parse_rectangles(rest));
    if (kind == "hex")
        return create_blob(session, parse_hex(rest));
    if (kind == "in")
        return find_named(session.fences, rest).sync_file.get();
    if (kind == "out")
        return reinterpret_cast<std::uintptr_t>((session.fences[rest] = {}).sync_file.address());
    throw Misuse{"no kind of value is called " + kind};
}

std::string set(Session &session, const Command &command)
{
    const std::uint32_t object = session.card().object(command.word(1));
    for (const auto &[name, text] : command.options()) {
        const Property &property = session.card().property(object, name);
        session.assignments.push_back(
            {object, property.id, parse_value(session, command.word(1), property, text)});
    }
    return {};
}

std::string commit(Session &session, const Command &command)
{
    const int fd = session.card().fd();
    const auto request = owned(drmModeAtomicAlloc(), drmModeAtomicFree, "begin a commit");
    for (const auto &[object, property, value] : std::exchange(session.assignments, {}))
        require(drmModeAtomicAddProperty(request.get(), object, property, value), "set a property");

    const std::uint32_t flags =
        (command.has_word("test") ? DRM_MODE_ATOMIC_TEST_ONLY : 0) |
        (command.has_word("nonblock") ? DRM_MODE_ATOMIC_NONBLOCK : 0) |
        (command.has_word("event") ? DRM_MODE_PAGE_FLIP_EVENT : 0) |
        (command.has_word("no-modeset") ? 0 : DRM_MODE_ATOMIC_ALLOW_MODESET);
    const int result = drmModeAtomicCommit(fd, request.get(), flags, nullptr);

    for (const std::uint32_t blob : std::exchange(session.blobs, {}))
        drmModeDestroyPropertyBlob(fd, blob);
    if (result < 0)
        throw Refusal{-result, "commit"};
    return {};
}

// Debian's kernels have no software sync timeline, but vgem makes fences too.
std::string create_fence(Session &session, const Command &command)
{
    if (session.vgem.get() < 0)
        session.vgem = open_card("vgem");

    const Handle handle = Handle::create_dumb(session.vgem.get(), 1, 1, 32);
    const Descriptor dma_buf = handle.export_dma_buf();
    drm_vgem_fence_attach attach{
        .handle = handle.get(), .flags = VGEM_FENCE_WRITE, .out_fence = 0, .pad = 0};
    require(drmIoctl(session.vgem.get(), DRM_IOCTL_VGEM_FENCE_ATTACH, &attach), "make a fence");

    dma_buf_export_sync_file request{.flags = DMA_BUF_SYNC_READ, .fd = -1};
    require(drmIoctl(dma_buf.get(), DMA_BUF_IOCTL_EXPORT_SYNC_FILE, &request), "export a fence");
    session.fences[command.word(1)] = {Descriptor(request.fd), attach.out_fence};
    return {};
}

std::string signal_fence(Session &session, const Command &command)
{
    drm_vgem_fence_signal request{.fence = find_named(session.fences, command.word(1)).vgem_fence,
                                  .flags = 0};
    require(drmIoctl(session.vgem.get(), DRM_IOCTL_VGEM_FENCE_SIGNAL, &request), "signal a fence");
    return {};
}

std::string wait_for_fence(Session &session, const Command &command)
{
    const int fd = find_named(session.fences, command.word(1)).sync_file.get();
    if (fd < 0)
        throw Refusal{EBADF, "wait for a fence that was not given"};
    await(fd, command.option("timeout", default_timeout_ms), "wait for a fence");

    sync_fence_info fence{};
    sync_file_info file{};
    file.num_fences = 1;
    file.sync_fence_info = reinterpret_cast<std::uintptr_t>(&fence);
    require(drmIoctl(fd, SYNC_IOC_FILE_INFO, &file), "read a fence");
    if (fence.status < 0)
        throw Refusal{-fence.status, "what the fence stands for"};
    return std::to_string(fence.timestamp_ns);
}

// A child that outlives us can tell what becomes of a killed client's fence.
std::string watch_fence(Session &session, const Command &command)
{
    std::fflush(stdout);
    const int child = require(fork(), "fork");
    if (child != 0) {
        // Before we answer: our whole process group may be killed before the child first runs.
        require(setpgid(child, child), "setpgid");
        return std::to_string(child);
    }

    const int fence = dup2(find_named(session.fences, command.word(1)).sync_file.get(), 0);
    close_range(1, ~0U, 0);
    await(fence, default_timeout_ms, "wait for a fence");
    sync_file_info file{};
    drmIoctl(fence, SYNC_IOC_FILE_INFO, &file);
    if (std::FILE *report = std::fopen(command.word(2).c_str(), "w")) {
        std::fprintf(report, "%d\n", file.status);
        std::fclose(report);
    }
    _exit(0);
}

constexpr std::array verbs{
    Verb{"set OBJECT PROPERTY=VALUE... (a number, enumerator, object or buffer; or mode:MODE, "
         "rects:X,Y,W,H/..., hex:BYTES, in:FENCE, out:FENCE)",
         set},
    Verb{"commit [test] [nonblock] [event] [no-modeset]", commit},
    Verb{"fence FENCE (signals by itself after 10 s; needs vgem)", create_fence},
    Verb{"signal FENCE", signal_fence},
    Verb{"wait FENCE [timeout=MS] -> NS", wait_for_fence},
    Verb{"watch FENCE FILE (gets its status, even once this program is gone) -> PID", watch_fence},
};

} // namespace

std::span<const Verb> atomic_verbs()
{
    return verbs;
}

} // namespace transom::kms
