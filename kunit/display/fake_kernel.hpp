// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/display/frontend.hpp"
#include "kunit/xen/fake_backend.hpp"

namespace transom::test {

// The kernel's half of the display: memory under a grant budget, and the monitors reported.
// A directory's grant is its place in `grants`, plus one.
struct FakeKernel : FakeHost {
    struct Grant {
        bool live;
        bool mapped;
        void *buffer;
        std::size_t pages;
        void *address;
    };

    struct Monitor {
        unsigned reports;
        display::Size size;
        std::size_t edid_size;
        std::array<std::uint8_t, 2 * display::edid_block_size> edid_start;
    };

    std::array<Grant, 128> grants{};
    std::array<Monitor, 3> monitors{};
    // Stands for every EDID buffer, and for canvases, whose pixels nothing here touches.
    std::span<std::uint8_t> bytes = make_array<std::uint8_t>(display::edid_max_size);
    std::size_t table = 32768;
    std::size_t held = 0;
    unsigned client_grants_made = 0;
    Errno allocation_error = Errno::ok;
    Errno request_error = Errno::ok;
    Errno map_error = Errno::ok;

    static const transom_display_ops ops;

private:
    static FakeKernel &of(xen::Host *host) { return *static_cast<FakeKernel *>(host); }

    int grant(void *buffer, std::size_t size, transom_xen_need need, display::Memory *memory)
    {
        const transom_xen_usage usage = {table, held, 0};
        const std::size_t pages = xen::pages_for(size);
        if (allocation_error != Errno::ok)
            return to_c(allocation_error);
        if (!transom_xen_budget_allows(&usage, pages, need))
            return to_c(Errno::enospc);

        std::uint32_t place = 0;
        while (grants[place].live)
            place++;
        grants[place] = {true, false, buffer, pages, nullptr};
        held += pages;
        client_grants_made += buffer ? 1 : 0;
        *memory = {&grants[place], nullptr, place + 1};
        return 0;
    }

    static int share(xen::Host *host, void *buffer, std::size_t offset, std::size_t size,
                     display::Memory *memory)
    {
        EXPECT_EQ(offset % xen::page_size, 0);
        return of(host).grant(buffer, size, TRANSOM_XEN_OPTIONAL, memory);
    }

    static int allocate(xen::Host *host, std::size_t size, display::Memory *memory)
    {
        const int status = of(host).grant(nullptr, size, TRANSOM_XEN_ESSENTIAL, memory);
        if (status != 0)
            return status;
        constexpr std::size_t side = display::SetCursor::max_size;
        const bool may_be_cursor = size != display::edid_max_size && size <= 4 * side * side;
        memory->address = may_be_cursor ? transom_test_alloc(size) : of(host).bytes.data();
        static_cast<Grant *>(memory->handle)->address = memory->address;
        return 0;
    }

    static int request(xen::Host *host, std::size_t, display::Memory *memory)
    {
        if (of(host).request_error != Errno::ok)
            return to_c(of(host).request_error);
        return of(host).grant(nullptr, 1, TRANSOM_XEN_ESSENTIAL, memory);
    }

    static int map(xen::Host *host, display::Memory *memory)
    {
        if (of(host).map_error != Errno::ok)
            return to_c(of(host).map_error);
        static_cast<Grant *>(memory->handle)->mapped = true;
        memory->address = of(host).bytes.data();
        return 0;
    }

    static void unmap(xen::Host *, display::Memory *memory)
    {
        static_cast<Grant *>(memory->handle)->mapped = false;
    }

    static void release(xen::Host *host, display::Memory *memory)
    {
        auto &grant = *static_cast<Grant *>(memory->handle);
        EXPECT(grant.live);
        of(host).held -= grant.pages;
        grant = {};
    }

    static void set_monitor(xen::Host *host, unsigned connector,
                            const transom_display_monitor *monitor)
    {
        Monitor &noted = of(host).monitors[connector];
        noted.reports++;
        noted.size = {monitor->width, monitor->height};
        noted.edid_size = monitor->edid_size;
        for (std::size_t i = 0; i < noted.edid_size && i < noted.edid_start.size(); i++)
            noted.edid_start[i] = static_cast<const std::uint8_t *>(monitor->edid)[i];
    }
};

inline constexpr transom_display_ops FakeKernel::ops = {share, allocate, request,    map,
                                                        unmap, release,  set_monitor};

} // namespace transom::test
