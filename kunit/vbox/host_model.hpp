// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// VirtualBox's side of the protocol, as strict as the real one. It spells out its own numbers and
// offsets, so that a slip in protocol.hpp does not cancel out.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "core-cxx/vbox/vbox.h"

namespace transom::test {

class VBoxHost {
public:
    static constexpr std::uint32_t screen_limit = 16;
    static constexpr std::uint32_t active = 1, disabled = 2, blank = 4, blank2 = 8;
    static constexpr std::uint32_t unanswered = 0xdeadbeef;
    static constexpr std::uint32_t no_position = 0xffffffff;
    static const transom_vbox_ops ops;

    enum Setting { monitors, heap, hints, cursor_reports, cursor, flags, record_limit };

    struct Rect {
        std::int32_t x, y, width, height;

        bool operator==(const Rect &) const = default;
    };

    struct Screen {
        std::uint32_t view_offset, view_size, max_size;
        Rect area;
        std::uint32_t pitch, flags;
        Rect last_dirty;
        std::uint64_t dirty_pixels;
        // The ring, if `ring_offset` is not zero.
        std::uint32_t ring_offset, ring_size, threshold, next_record, next_byte;
        std::uint32_t partial_length;
        std::uint32_t records;
    };

    struct Pointer {
        bool visible, has_alpha;
        std::uint32_t hot_x, hot_y, width, height, x, y;
        std::uint32_t shapes_sent;
        std::span<const std::uint8_t> masks; // in VRAM: good until the next command
    };

    VBoxHost(std::span<std::uint8_t> memory, std::uint32_t monitor_count);

    void hint(std::uint32_t screen, std::uint32_t width, std::uint32_t height, bool enabled = true,
              std::uint32_t x = no_position, std::uint32_t y = no_position);
    void set_cursor_capability(bool can_draw);
    // As its refresh timer does.
    void drain_rings();
    void switch_rings_off();
    // As when the machine's power is cut.
    void forget_guest();
    bool has_logged(std::string_view words) const;

    std::uint32_t word(std::uint32_t offset) const;
    void set_word(std::uint32_t offset, std::uint32_t value);

    // What kind of host it is.
    std::span<std::uint8_t> vram;
    std::uint32_t reported_vram_size;
    std::array<std::uint32_t, 7> settings;
    std::array<std::array<std::uint32_t, 8>, screen_limit> mode_hints{};
    bool speaks_hgsmi = true;
    bool is_svga = false;
    bool ignores_flushes = false;
    std::uint32_t refused_command = 0;
    // Runs after each command.
    void (*after_command)(VBoxHost &host) = nullptr;

    // What it has been told.
    std::array<Screen, screen_limit> screens{};
    std::array<std::uint16_t, 10> vbe{};
    Rect input_mapping{};
    Pointer pointer{};
    std::uint32_t capabilities = 0;
    std::array<std::uint8_t, 4096> last_record{};
    std::uint32_t last_record_length = 0;
    bool interrupt_line = false;

    std::uint32_t port_writes = 0, modesets = 0, flushes = 0, reoffers = 0;
    // Where VirtualBox would fail an assertion or drop a command.
    std::uint32_t protocol_errors = 0;
    std::uint32_t log_lines = 0;

private:
    bool require(bool condition);
    void write_port(std::uint16_t port, std::uint32_t value);
    void take_buffer(std::uint32_t offset);
    void take_command(std::uint32_t command, std::uint32_t data, std::uint32_t size);
    void take_view(std::uint32_t data);
    void take_screen(std::uint32_t data);
    void take_enable(std::uint32_t data);
    void take_shape(std::uint32_t data, std::uint32_t size);
    void give_hints(std::uint32_t data, std::uint32_t size);
    bool take_record(Screen &screen);
    void raise_interrupt(std::uint32_t cause);

    std::uint16_t vbe_index_ = 0;
    std::uint32_t flags_offset_ = 0;
    std::array<const char *, 8> log_{};
};

} // namespace transom::test
