// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What passes between guest and host. All of it is little-endian, as every guest is.
#pragma once

#include <array>
#include <cstdint>

namespace transom::vbox {

enum class Port : std::uint16_t {
    vbe_index = 0x1ce,
    vbe_data = 0x1cf,
    hgsmi_host = 0x3b0,
    hgsmi_guest = 0x3d0,
};

enum class VbeRegister : std::uint16_t {
    id = 0,
    width = 1,
    height = 2,
    bits_per_pixel = 3,
    enable = 4,
    virtual_width = 6,
    x_offset = 8,
    y_offset = 9,
};

inline constexpr std::uint16_t vbe_id_hgsmi = 0xbe01;
inline constexpr std::uint16_t vbe_enabled = 0x01;
inline constexpr std::uint16_t vbe_keep_memory = 0x80;

inline constexpr std::uint16_t bits_per_pixel = 32;
inline constexpr std::uint32_t bytes_per_pixel = 4;

// HGSMI: a buffer in VRAM is a header, a command and a tail.

enum class Channel : std::uint8_t { setup = 1, vbva = 2 };

struct CommandId {
    Channel channel;
    std::uint16_t number;

    bool operator==(const CommandId &) const = default;
};

struct BufferHeader {
    std::uint32_t data_size;
    std::uint8_t sequence_flags;
    Channel channel;
    std::uint16_t command;
    std::array<std::uint32_t, 2> reserved;
};

struct BufferTail {
    std::uint32_t reserved;
    std::uint32_t checksum;
};

// Negative for failure. A host that ignores a command leaves `unanswered` in place.
enum class Status : std::int32_t { success = 0, unanswered = -37 };

constexpr bool succeeded(Status status)
{
    return static_cast<std::int32_t>(status) >= 0;
}

struct HostFlags {
    static constexpr std::uint32_t interrupt = 0x02;
    // Written to Port::hgsmi_host.
    static constexpr std::uint32_t acknowledge = 0xffffffff;

    std::uint32_t flags;
    std::array<std::uint32_t, 3> reserved;
};

struct HostFlagsLocation {
    static constexpr CommandId id{Channel::setup, 0};

    std::uint32_t offset;
    std::uint32_t size;
};

// VBVA's commands.

enum class Setting : std::uint32_t {
    monitor_count,
    host_heap_size,
    mode_hint_reporting,
    cursor_reporting,
    cursor_capabilities,
    screen_flags,
    max_record_size,
};

inline constexpr std::uint32_t cursor_capability_hardware = 0x02;

struct QueryConfig {
    static constexpr CommandId id{Channel::vbva, 1};

    Setting setting;
    std::uint32_t value;
};

struct InfoView {
    static constexpr CommandId id{Channel::vbva, 3};

    std::uint32_t screen;
    std::uint32_t offset;
    std::uint32_t size;
    std::uint32_t max_screen_size;
};

struct Flush {
    static constexpr CommandId id{Channel::vbva, 5};

    std::uint32_t reserved;
};

struct InfoScreen {
    static constexpr CommandId id{Channel::vbva, 6};
    static constexpr std::uint16_t active = 0x1;
    static constexpr std::uint16_t disabled = 0x2;
    static constexpr std::uint16_t blank = 0x4;
    static constexpr std::uint16_t blank_in_place = 0x8; // keeps the last size and origin

    std::uint32_t screen;
    std::int32_t x, y;
    std::uint32_t start_offset;
    std::uint32_t pitch;
    std::uint32_t width, height;
    std::uint16_t bits_per_pixel;
    std::uint16_t flags;
};

struct EnableRing {
    static constexpr CommandId id{Channel::vbva, 7};
    static constexpr std::uint32_t enable = 0x1;
    static constexpr std::uint32_t disable = 0x2;
    static constexpr std::uint32_t extended = 0x4; // `screen` is present
    static constexpr std::uint32_t absolute_offset = 0x8;

    std::uint32_t flags;
    std::uint32_t offset;
    Status status;
    std::uint32_t screen;
};

// With `has_shape`, an AND mask and an XOR mask follow.
struct PointerShape {
    static constexpr CommandId id{Channel::vbva, 8};
    static constexpr std::uint32_t visible = 0x1;
    static constexpr std::uint32_t has_alpha = 0x2;
    static constexpr std::uint32_t has_shape = 0x4;
    // The host's own structure ends in four bytes of masks, and it drops anything shorter.
    static constexpr std::uint32_t min_masks_size = 4;

    Status status;
    std::uint32_t flags;
    std::uint32_t hot_x, hot_y;
    std::uint32_t width, height;
};

struct Capabilities {
    static constexpr CommandId id{Channel::vbva, 12};
    static constexpr std::uint32_t interrupts = 0x02;
    static constexpr std::uint32_t mode_hints = 0x04;
    static constexpr std::uint32_t own_cursor_on_demand = 0x08;
    static constexpr std::uint32_t vbva_only = 0x10;

    Status status;
    std::uint32_t flags;
};

// An entry that the host skips is all ones, and so is a position that it leaves open.
struct ModeHint {
    static constexpr std::uint32_t valid = 0x0801add9;
    static constexpr std::uint32_t skipped = 0xffffffff;
    static constexpr std::int32_t anywhere = -1;

    std::uint32_t magic;
    std::uint32_t width, height;
    std::uint32_t bits_per_pixel;
    std::uint32_t screen;
    std::int32_t x, y;
    std::uint32_t enabled;

    bool operator==(const ModeHint &) const = default;
};

// Room for `count` hints follows.
struct QueryModeHints {
    static constexpr CommandId id{Channel::vbva, 19};

    std::uint16_t count;
    std::uint16_t hint_size;
    Status status;
};

struct InputMapping {
    static constexpr CommandId id{Channel::vbva, 20};

    std::int32_t x, y;
    std::uint32_t width, height;
};

struct CursorPosition {
    static constexpr CommandId id{Channel::vbva, 21};

    std::uint32_t is_reported;
    std::uint32_t x, y;
};

// The VBVA ring: this header, then the data. The host consumes and the guest produces.
struct RingHeader {
    static constexpr std::uint32_t record_count = 64;
    static constexpr std::uint32_t enabled = 0x1;          // in host_events
    static constexpr std::uint32_t partial = 0x8000'0000U; // in a record's length

    std::uint32_t host_events;
    std::uint32_t supported_orders;
    std::uint32_t data_consumed;
    std::uint32_t data_produced;
    std::array<std::uint32_t, record_count> records;
    std::uint32_t records_consumed;
    std::uint32_t records_produced;
    std::uint32_t partial_threshold;
    std::uint32_t data_size;
};

// A record. Its position is on the desktop, not on the screen.
struct DirtyRect {
    std::int16_t x, y;
    std::uint16_t width, height;
};

} // namespace transom::vbox
