// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// VirtualBox's replies, mode hints and ring offsets, under any use of the driver. Until the host
// starts to rewrite its memory, the guest must make no protocol error.

#include <sanitizer/asan_interface.h>

#include "core-cxx/compose/compose.h"
#include "kunit/vbox/host_model.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace transom::test {
namespace {

constexpr std::uint32_t mebibyte = 1U << 20;
constexpr std::size_t guarded_bytes = 128U << 10;
constexpr std::uint16_t command_port = 0x3d0;
constexpr std::uint32_t buffer_header_size = 16, ring_header_size = 288;

struct Size {
    std::uint32_t width, height;
};

class Machine {
public:
    Machine(Input &input, std::span<std::uint8_t> vram)
        : input_(input), host_(vram, 1 + input.below(6)), hostile_(input.one_in(2))
    {
        host_.is_svga = input.one_in(8);
        if (input.one_in(4))
            host_.settings[VBoxHost::hints + input.below(4)] = VBoxHost::unanswered;
        if (hostile_ && input.one_in(4))
            host_.reported_vram_size = input.number();
    }

    bool start()
    {
        static constexpr transom_vbox_ops ops = {
            .read16 = [](void *self,
                         std::uint16_t port) { return VBoxHost::ops.read16(host_of(self), port); },
            .read32 = [](void *self,
                         std::uint16_t port) { return VBoxHost::ops.read32(host_of(self), port); },
            .write16 =
                [](void *self, std::uint16_t port, std::uint16_t value) {
                    VBoxHost::ops.write16(host_of(self), port, value);
                },
            .write32 =
                [](void *self, std::uint16_t port, std::uint32_t value) {
                    static_cast<Machine *>(self)->write(port, value);
                },
            .log = [](void *, const char *format,
                      va_list arguments) { check_log_line(format, arguments); },
            .reoffer_cursors = [](void *) {},
        };
        const transom_vbox_setup setup = {&ops, this, host_.vram.data(), host_.vram.size(),
                                          static_cast<transom_vbox_cursor_policy>(input_.below(3))};

        if (transom_vbox_open(core_, &setup) != 0)
            return false;
        transom_vbox_get_status(core_, &status_);
        EXPECT(status_.screen_count >= 1 && status_.screen_count <= TRANSOM_VBOX_MAX_SCREENS);
        EXPECT(status_.vram_size <= host_.vram.size());
        transom_vbox_connect(core_);
        return true;
    }

    void step()
    {
        screen_ = input_.below(status_.screen_count);
        host_.port_writes = 0;
        (this->*input_.pick({&Machine::enable, &Machine::disable, &Machine::present,
                             &Machine::present, &Machine::offer_cursor, &Machine::hint,
                             &Machine::interrupt, &Machine::host_event}))();
        EXPECT(host_.port_writes < 2000);
        EXPECT(hostile_ || host_.protocol_errors == 0);
    }

    void stop()
    {
        transom_vbox_disconnect(core_);
        for (const VBoxHost::Screen &screen : host_.screens)
            EXPECT(hostile_ || screen.ring_offset == 0);
        for (screen_ = 0; screen_ < status_.screen_count; screen_++)
            guard_pixels({});
    }

private:
    static VBoxHost *host_of(void *self) { return &static_cast<Machine *>(self)->host_; }

    void write(std::uint16_t port, std::uint32_t value)
    {
        const std::uint32_t size = port == command_port ? host_.word(value) : 0;

        VBoxHost::ops.write32(&host_, port, value);
        if (!hostile_ || size < 4)
            return;
        if (input_.one_in(4))
            input_.corrupt(&host_.vram[value + buffer_header_size], size);
        if (input_.one_in(8))
            corrupt_ring();
    }

    void corrupt_ring()
    {
        if (const std::uint32_t ring = host_.screens[screen_].ring_offset)
            input_.corrupt(&host_.vram[ring], input_.one_in(2) ? 16 : ring_header_size);
    }

    // The core has no business among a lit screen's pixels. Guarding all of a large screen would
    // take half of the time, so only its ends are, which is where an overrun arrives.
    void guard_pixels(std::span<std::uint8_t> pixels)
    {
        const std::size_t size = std::min(pixels.size(), guarded_bytes);

        for (const auto end : guarded_[screen_])
            ASAN_UNPOISON_MEMORY_REGION(end.data(), end.size());
        guarded_[screen_] = {pixels.first(size), pixels.last(size)};
        for (const auto end : guarded_[screen_])
            ASAN_POISON_MEMORY_REGION(end.data(), end.size());
    }

    void enable()
    {
        const transom_vbox_monitor monitor = checked_monitor();
        Size size = {monitor.width, monitor.height};

        if (input_.one_in(4))
            size = {input_.number(), input_.number()};
        if (!transom_vbox_check_mode(core_, size.width, size.height))
            return;

        const auto canvas = transom_vbox_enable(core_, screen_, size.width, size.height);
        const std::uint64_t bytes = std::uint64_t{canvas.pitch} * size.height;
        EXPECT(canvas.pitch >= 4 * size.width && canvas.offset + bytes <= status_.vram_size);
        guard_pixels(host_.vram.subspan(canvas.offset, bytes));
        sizes_[screen_] = size;
        present();
    }

    void disable()
    {
        guard_pixels({});
        transom_vbox_disable(core_, screen_, input_.pick({TRANSOM_VBOX_OFF, TRANSOM_VBOX_BLANK}));
        sizes_[screen_] = {};
    }

    void present()
    {
        const Size size = sizes_[screen_];
        if (size.width == 0)
            return;

        const auto x = static_cast<std::int32_t>(input_.below(size.width));
        const auto y = static_cast<std::int32_t>(input_.below(size.height));
        const std::vector<transom_rect> damage(1 + input_.below(TRANSOM_REGION_RECTS),
                                               {x, y, x + 1, y + 1});
        const bool pans = input_.one_in(4);
        const transom_vbox_frame frame = {damage.data(), static_cast<std::uint32_t>(damage.size()),
                                          pans ? input_.below(16384) : 0,
                                          pans ? input_.below(16384) : 0};

        transom_vbox_present(core_, screen_, &frame);
        const VBoxHost::Rect &shown = host_.screens[screen_].area;
        EXPECT(hostile_ || host_.is_svga || !checked_monitor().connected ||
               (shown.width == static_cast<int>(size.width) &&
                shown.height == static_cast<int>(size.height)));
    }

    void offer_cursor()
    {
        std::uint32_t width = 1 + input_.below(9), height = 1 + input_.below(9);
        if (input_.one_in(16))
            (input_.one_in(2) ? width : height) += 250;

        const std::vector<std::uint32_t> pixels(std::size_t{width} * height, input_.number());
        const auto anywhere = [&] { return static_cast<std::int32_t>(input_.number()); };
        const transom_vbox_cursor cursor = {pixels.data(), 4 * width,  width,
                                            height,        anywhere(), anywhere(),
                                            anywhere(),    anywhere(), input_.one_in(2)};
        const bool has_cursor = sizes_[screen_].width != 0 && !input_.one_in(4);

        transom_vbox_offer_cursor(core_, screen_, has_cursor ? &cursor : nullptr);
    }

    void hint()
    {
        const auto position = [&] {
            return input_.one_in(2) ? VBoxHost::no_position : input_.number();
        };
        const std::uint32_t width = input_.number(), height = input_.number();
        const std::uint32_t x = position(), y = position();

        host_.hint(screen_, width, height, !input_.one_in(4), x, y);
        interrupt();
    }

    void interrupt()
    {
        if (transom_vbox_interrupt(core_) || hostile_)
            transom_vbox_refresh(core_);
        EXPECT(!host_.interrupt_line || hostile_);
        checked_monitor();
    }

    transom_vbox_monitor checked_monitor() const
    {
        transom_vbox_monitor monitor = {};

        transom_vbox_get_monitor(core_, screen_, &monitor);
        EXPECT(monitor.x <= INT16_MAX && monitor.y <= INT16_MAX);
        EXPECT(transom_vbox_mode_fits(core_, monitor.width, monitor.height));
        return monitor;
    }

    void host_event()
    {
        switch (input_.below(6)) {
        case 0:
            return host_.drain_rings();
        case 1:
            return host_.switch_rings_off();
        case 2:
            return host_.set_cursor_capability(input_.one_in(2));
        case 3:
            transom_vbox_disconnect(core_);
            return transom_vbox_connect(core_);
        case 4:
            host_.ignores_flushes = input_.one_in(2);
            return;
        default:
            hostile_ = true;
            corrupt_ring();
        }
    }

    Input &input_;
    VBoxHost host_;
    transom_vbox *core_ = static_cast<transom_vbox *>(transom_test_alloc(transom_vbox_sizeof()));
    transom_vbox_status status_{};
    Size sizes_[TRANSOM_VBOX_MAX_SCREENS] = {};
    std::array<std::span<std::uint8_t>, 2> guarded_[TRANSOM_VBOX_MAX_SCREENS] = {};
    std::uint32_t screen_ = 0;
    bool hostile_;
};

} // namespace

void fuzz(Input &input)
{
    alignas(4096) static std::uint8_t memory[16 * mebibyte];
    // Mostly small, since blanking a screen clears it.
    const std::size_t size =
        (input.one_in(32) ? input.pick({8, 16}) : input.pick({2, 1, 4})) * std::size_t{mebibyte};
    // At the end, so that ASan sees an overrun.
    const std::span vram = std::span(memory).last(size);
    Machine machine(input, vram);

    if (!machine.start())
        return;
    while (input.more())
        machine.step();
    machine.stop();
}

} // namespace transom::test
