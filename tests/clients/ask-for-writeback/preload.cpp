// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Weston 14 can capture an output through a writeback connector, but its weston-screenshooter
// always asks for the renderer's framebuffer. Preloaded, this changes that one argument.

#include <dlfcn.h>

#include <cstdint>
#include <string_view>

namespace {

// The start of libwayland's wl_interface, and its wl_argument.
struct Interface {
    const char *name;
};

union Argument {
    std::uint32_t number;
    void *pointer;
};

// Of weston_capture_v1.create(output, source, new_id).
constexpr int source_argument = 1;
constexpr std::uint32_t writeback_source = 0;

} // namespace

extern "C" void *wl_proxy_marshal_array_flags(void *proxy, std::uint32_t opcode,
                                              const Interface *created, std::uint32_t version,
                                              std::uint32_t flags, Argument *arguments)
{
    if (created && std::string_view(created->name) == "weston_capture_source_v1")
        arguments[source_argument].number = writeback_source;

    const auto marshal =
        reinterpret_cast<decltype(&wl_proxy_marshal_array_flags)>(dlsym(RTLD_NEXT, __func__));
    return marshal(proxy, opcode, created, version, flags, arguments);
}
