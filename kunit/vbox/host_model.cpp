// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/vbox/host_model.hpp"

#include <algorithm>

namespace transom::test {
namespace {

enum Command : std::uint32_t {
    VBVA_QUERY_CONF32 = 1,
    VBVA_INFO_VIEW = 3,
    VBVA_FLUSH = 5,
    VBVA_INFO_SCREEN = 6,
    VBVA_ENABLE = 7,
    VBVA_MOUSE_POINTER_SHAPE = 8,
    VBVA_INFO_CAPS = 12,
    VBVA_QUERY_MODE_HINTS = 19,
    VBVA_REPORT_INPUT_MAPPING = 20,
    VBVA_CURSOR_POSITION = 21,
};

// Offsets in struct vbva_buffer.
enum Field : std::uint32_t {
    host_events = 0,
    data_offset = 8,
    free_offset = 12,
    record_lengths = 16,
    record_first_index = 272,
    record_free_index = 276,
    partial_write_tresh = 280,
    data_len = 284,
    ring_data = 288,
};

constexpr auto VERR_INVALID_PARAMETER = static_cast<std::uint32_t>(-2);

VBoxHost &host(void *context)
{
    return *static_cast<VBoxHost *>(context);
}

std::uint32_t mix(std::uint32_t hash, std::uint32_t word)
{
    for (int shift = 0; shift < 32; shift += 8) {
        hash = (hash + (word >> shift & 0xff)) * 1025;
        hash ^= hash >> 6;
    }
    return hash;
}

} // namespace

constinit const transom_vbox_ops VBoxHost::ops = {
    .read16 = [](void *context, std::uint16_t) { return host(context).vbe[0]; },
    .read32 = [](void *context, std::uint16_t) { return host(context).reported_vram_size; },
    .write16 = [](void *context, std::uint16_t port,
                  std::uint16_t value) { host(context).write_port(port, value); },
    .write32 = [](void *context, std::uint16_t port,
                  std::uint32_t value) { host(context).write_port(port, value); },
    .log =
        [](void *context, const char *format, va_list) {
            VBoxHost &self = host(context);
            self.log_[self.log_lines++ % self.log_.size()] = format;
        },
    .reoffer_cursors = [](void *context) { host(context).reoffers++; },
};

VBoxHost::VBoxHost(std::span<std::uint8_t> memory, std::uint32_t monitor_count)
    : vram(memory), reported_vram_size(memory.size()),
      settings{monitor_count, 0x10000, 0, 0, 2, 0xf, 128U << 20}
{
    for (auto &entry : mode_hints)
        entry.fill(0xffffffff);
}

void VBoxHost::hint(std::uint32_t screen, std::uint32_t width, std::uint32_t height, bool enabled,
                    std::uint32_t x, std::uint32_t y)
{
    mode_hints[screen] = {0x0801add9, width, height, 32, 0xffffffff, x, y, enabled ? 1U : 0U};
    if ((capabilities & 4) != 0)
        raise_interrupt(0x20);
}

void VBoxHost::set_cursor_capability(bool can_draw)
{
    settings[cursor] = can_draw ? 2 : 0;
    if ((capabilities & 8) != 0)
        raise_interrupt(0x40);
}

void VBoxHost::raise_interrupt(std::uint32_t cause)
{
    if ((capabilities & 2) == 0 || flags_offset_ == 0)
        return;
    set_word(flags_offset_, word(flags_offset_) | cause | 2);
    interrupt_line = true;
}

void VBoxHost::switch_rings_off()
{
    capabilities = 0;
    for (Screen &screen : screens) {
        if (screen.ring_offset != 0)
            set_word(screen.ring_offset + host_events, 0);
        screen.ring_offset = 0;
    }
}

void VBoxHost::forget_guest()
{
    __builtin_memset(vram.data(), 0x5a, vram.size());
    for (Screen &screen : screens)
        screen = {};
    vbe = {};
    input_mapping = {};
    pointer = {};
    capabilities = flags_offset_ = 0;
}

bool VBoxHost::has_logged(std::string_view words) const
{
    return std::ranges::any_of(log_, [&](const char *format) {
        const std::string_view text = format != nullptr ? format : "";
        return std::search(text.begin(), text.end(), words.begin(), words.end()) != text.end();
    });
}

std::uint32_t VBoxHost::word(std::uint32_t offset) const
{
    std::uint32_t value = 0;
    __builtin_memcpy(&value, &vram[offset], sizeof(value));
    return value;
}

void VBoxHost::set_word(std::uint32_t offset, std::uint32_t value)
{
    __builtin_memcpy(&vram[offset], &value, sizeof(value));
}

bool VBoxHost::require(bool condition)
{
    protocol_errors += condition ? 0 : 1;
    return condition;
}

void VBoxHost::write_port(std::uint16_t port, std::uint32_t value)
{
    port_writes++;
    if (port == 0x1ce) {
        vbe_index_ = value;
    } else if (port == 0x1cf) {
        if (require(vbe_index_ < vbe.size()) && (speaks_hgsmi || value != 0xbe01))
            vbe[vbe_index_] = value;
    } else if (port == 0x3b0) {
        if (require(value == 0xffffffff) && flags_offset_ != 0)
            set_word(flags_offset_, word(flags_offset_) & ~0x62U);
        interrupt_line = false;
    } else if (require(port == 0x3d0)) {
        take_buffer(value);
        if (after_command != nullptr)
            after_command(*this);
    }
}

void VBoxHost::take_buffer(std::uint32_t offset)
{
    const std::uint32_t size = word(offset);
    const std::uint32_t data = offset + 16;
    if (!require(std::uint64_t{data} + size + 8 <= vram.size()))
        return;

    std::uint32_t hash = mix(0, offset);
    for (std::uint32_t at = offset; at < data; at += 4)
        hash = mix(hash, word(at));
    hash = mix(hash, word(data + size)) * 9;
    if (!require((hash ^ hash >> 11) * 32769 == word(data + size + 4) && vram[offset + 4] == 0))
        return;

    const std::uint32_t channel = vram[offset + 5];
    const std::uint32_t command = word(offset + 4) >> 16;
    if (channel == 1 && require(command == 0 && size == 8 && word(data + 4) == 16))
        flags_offset_ = word(data);
    else if (require(channel == 2))
        take_command(command, data, size);
}

void VBoxHost::take_command(std::uint32_t command, std::uint32_t data, std::uint32_t size)
{
    if (is_svga && command != VBVA_QUERY_CONF32 && command != VBVA_MOUSE_POINTER_SHAPE &&
        command != VBVA_INFO_CAPS && command != VBVA_CURSOR_POSITION)
        return;

    if (command == VBVA_QUERY_CONF32 && size == 8 && word(data) < settings.size()) {
        if (settings[word(data)] != unanswered)
            set_word(data + 4, settings[word(data)]);
    } else if (command == VBVA_INFO_VIEW && size == 16) {
        take_view(data);
    } else if (command == VBVA_FLUSH && size == 4) {
        flushes++;
        if (!ignores_flushes)
            drain_rings();
    } else if (command == VBVA_INFO_SCREEN && size == 32) {
        take_screen(data);
    } else if (command == VBVA_ENABLE && size == 16) {
        take_enable(data);
    } else if (command == VBVA_MOUSE_POINTER_SHAPE && size >= 28) {
        take_shape(data, size);
    } else if (command == VBVA_INFO_CAPS && size == 8) {
        capabilities = word(data + 4);
        set_word(data, 0);
    } else if (command == VBVA_QUERY_MODE_HINTS && size >= 8) {
        give_hints(data, size);
    } else if (command == VBVA_REPORT_INPUT_MAPPING && size == 16) {
        __builtin_memcpy(&input_mapping, &vram[data], size);
    } else if (require(command == VBVA_CURSOR_POSITION && size == 12 && word(data) == 1)) {
        pointer.x = word(data + 4);
        pointer.y = word(data + 8);
    }
}

void VBoxHost::take_view(std::uint32_t data)
{
    if (!require(word(data) < std::min(std::max(settings[monitors], 1U), screen_limit)))
        return;
    Screen &screen = screens[word(data)];
    screen.view_offset = word(data + 4);
    screen.view_size = word(data + 8);
    screen.max_size = word(data + 12);
    require(std::uint64_t{screen.view_offset} + screen.view_size <= vram.size() &&
            screen.max_size <= screen.view_size);
}

void VBoxHost::take_screen(std::uint32_t data)
{
    if (!require(word(data) < screen_limit))
        return;
    Screen &screen = screens[word(data)];
    const Rect area{
        static_cast<std::int32_t>(word(data + 4)), static_cast<std::int32_t>(word(data + 8)),
        static_cast<std::int32_t>(word(data + 20)), static_cast<std::int32_t>(word(data + 24))};
    const std::uint32_t pitch = word(data + 16);
    const std::uint32_t screen_flags = word(data + 28) >> 16;
    const std::uint32_t known_flags = settings[flags] == unanswered ? active : settings[flags];

    if (!require(word(data + 12) == 0 && (word(data + 28) & 0xffff) == 32 &&
                 word(data + 20) <= pitch / 4 && (screen_flags & ~known_flags) == 0 &&
                 std::uint64_t{pitch} * word(data + 24) <= screen.max_size))
        return;
    if ((screen_flags & (disabled | blank2)) == 0) {
        screen.area = area;
        screen.pitch = pitch;
    }
    screen.flags = screen_flags;
    input_mapping = {};
    modesets++;
}

void VBoxHost::take_enable(std::uint32_t data)
{
    const std::uint32_t request = word(data);
    const std::uint32_t ring = word(data + 4);
    set_word(data + 8, VERR_INVALID_PARAMETER);
    if (!require((request == 0xd || request == 0x6) && word(data + 12) < screen_limit))
        return;

    Screen &screen = screens[word(data + 12)];
    if (request == 0x6) {
        if (screen.ring_offset != 0)
            set_word(screen.ring_offset + host_events, 0);
        screen.ring_offset = 0;
        if (&screen == screens.data())
            capabilities = 0;
    } else {
        const std::uint32_t size = word(ring + data_len);
        const std::uint32_t threshold = word(ring + partial_write_tresh);
        const std::uint32_t indexes = word(ring + data_offset) | word(ring + free_offset) |
                                      word(ring + record_first_index) |
                                      word(ring + record_free_index);
        if (refused_command == VBVA_ENABLE ||
            !require(screen.ring_offset == 0 && indexes == 0 && threshold != 0 &&
                     threshold < size && std::uint64_t{ring} + ring_data + size <= vram.size()))
            return;
        screen.ring_offset = ring;
        screen.ring_size = size;
        screen.threshold = threshold;
        screen.next_record = screen.next_byte = screen.partial_length = 0;
        set_word(ring + host_events, 1);
    }
    set_word(data + 8, 0);
}

void VBoxHost::take_shape(std::uint32_t data, std::uint32_t size)
{
    const std::uint32_t shape_flags = word(data + 4);
    set_word(data, VERR_INVALID_PARAMETER);

    if ((shape_flags & 4) != 0) {
        const std::uint32_t width = word(data + 16);
        const std::uint32_t height = word(data + 20);
        const std::uint32_t needed = (((width + 7) / 8 * height + 3) & ~3U) + width * height * 4;
        if (refused_command == VBVA_MOUSE_POINTER_SHAPE ||
            !require(width <= 2048 && height <= 2048 && needed <= size - 24))
            return;
        pointer.has_alpha = (shape_flags & 2) != 0;
        pointer.hot_x = word(data + 8);
        pointer.hot_y = word(data + 12);
        pointer.width = width;
        pointer.height = height;
        pointer.masks = vram.subspan(data + 24, needed);
        pointer.shapes_sent++;
    }
    pointer.visible = (shape_flags & 1) != 0;
    set_word(data, 0);
}

void VBoxHost::give_hints(std::uint32_t data, std::uint32_t size)
{
    const std::uint32_t count = word(data) & 0xffff;
    set_word(data + 4, VERR_INVALID_PARAMETER);
    if (refused_command == VBVA_QUERY_MODE_HINTS ||
        !require(word(data) >> 16 == 32 && count <= screen_limit && size >= 8 + count * 32))
        return;
    __builtin_memcpy(&vram[data + 8], mode_hints.data(), count * sizeof(mode_hints[0]));
    set_word(data + 4, 0);
}

void VBoxHost::drain_rings()
{
    for (Screen &screen : screens) {
        while (screen.ring_offset != 0 && take_record(screen)) {
        }
    }
}

// Returns whether a whole record came out.
bool VBoxHost::take_record(Screen &screen)
{
    const std::uint32_t ring = screen.ring_offset;
    if (!require(word(ring + record_free_index) < 64) ||
        word(ring + record_free_index) == screen.next_record)
        return false;

    const std::uint32_t entry = word(ring + record_lengths + screen.next_record * 4);
    const bool is_partial = entry >> 31 != 0;
    const std::uint32_t length = entry & 0x7fffffff;
    if (is_partial && screen.partial_length == 0 && length < screen.ring_size - screen.threshold)
        return false;
    if (!require(length - screen.partial_length < screen.ring_size && length <= last_record.size()))
        return false;

    for (; screen.partial_length < length; screen.partial_length++) {
        last_record[screen.partial_length] = vram[ring + ring_data + screen.next_byte];
        screen.next_byte = (screen.next_byte + 1) % screen.ring_size;
    }
    set_word(ring + data_offset, screen.next_byte);
    if (is_partial || !require(length >= 8))
        return false;

    std::array<std::int16_t, 4> rect{};
    __builtin_memcpy(rect.data(), last_record.data(), sizeof(rect));
    screen.last_dirty = {rect[0], rect[1], static_cast<std::uint16_t>(rect[2]),
                         static_cast<std::uint16_t>(rect[3])};
    screen.dirty_pixels += std::int64_t{screen.last_dirty.width} * screen.last_dirty.height;
    last_record_length = length;
    screen.partial_length = 0;
    screen.records++;
    screen.next_record = (screen.next_record + 1) % 64;
    set_word(ring + record_first_index, screen.next_record);
    return true;
}

} // namespace transom::test
