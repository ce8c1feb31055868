// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// What passes between guest and host, all of it little-endian.
//
// The names are those of Oracle's headers in Linux's drivers/gpu/drm/vboxvideo/, with structures
// in this core's case: VbvaInfoScreen is struct vbva_infoscreen. Each section names its header.
// The host's side is src/VBox/Devices/Graphics/DevVGA_VBVA.cpp in VirtualBox.
#pragma once

#include <array>
#include <cstdint>

namespace transom::vbox {

// The one pixel format that we give the host.
inline constexpr std::uint16_t bits_per_pixel = 32;
inline constexpr std::uint32_t bytes_per_pixel = 4;

// vboxvideo_vbe.h: the ports, and the registers behind the first two.

enum class Port : std::uint16_t {
    VBE_DISPI_IOPORT_INDEX = 0x1ce,
    VBE_DISPI_IOPORT_DATA = 0x1cf,
    VGA_PORT_HGSMI_HOST = 0x3b0,
    VGA_PORT_HGSMI_GUEST = 0x3d0,
};
using enum Port;

enum class VbeIndex : std::uint16_t {
    VBE_DISPI_INDEX_ID = 0,
    VBE_DISPI_INDEX_XRES = 1,
    VBE_DISPI_INDEX_YRES = 2,
    VBE_DISPI_INDEX_BPP = 3,
    VBE_DISPI_INDEX_ENABLE = 4,
    VBE_DISPI_INDEX_VIRT_WIDTH = 6,
    VBE_DISPI_INDEX_X_OFFSET = 8,
    VBE_DISPI_INDEX_Y_OFFSET = 9,
};
using enum VbeIndex;

inline constexpr std::uint16_t VBE_DISPI_ID_HGSMI = 0xbe01;
inline constexpr std::uint16_t VBE_DISPI_ENABLED = 0x01;
inline constexpr std::uint16_t VBE_DISPI_NOCLEARMEM = 0x80; // only in VirtualBox's VBoxVideoVBE.h

// hgsmi_channels.h and hgsmi_defs.h: a buffer in VRAM is a header, a command and a tail.

enum class Channel : std::uint8_t { HGSMI_CH_HGSMI = 1, HGSMI_CH_VBVA = 2 };
using enum Channel;

// Where a command goes. Each command's structure has one, called `id`.
struct CommandId {
    Channel channel;
    std::uint16_t channel_info;
};

inline constexpr std::uint8_t HGSMI_BUFFER_HEADER_F_SEQ_SINGLE = 0;

struct HgsmiBufferHeader {
    std::uint32_t data_size;
    std::uint8_t flags;
    Channel channel;
    std::uint16_t channel_info;
    std::array<std::uint32_t, 2> reserved;
};

struct HgsmiBufferTail {
    std::uint32_t reserved;
    std::uint32_t checksum;
};

// hgsmi_ch_setup.h: the flags that tell of an interrupt.

inline constexpr std::uint16_t HGSMI_CC_HOST_FLAGS_LOCATION = 0;
inline constexpr std::uint32_t HGSMIHOSTFLAGS_IRQ = 0x02;
// Written to VGA_PORT_HGSMI_HOST, this clears the interrupt.
inline constexpr std::uint32_t HGSMIOFFSET_VOID = 0xffffffff;

struct HgsmiHostFlags {
    std::uint32_t host_flags;
    std::array<std::uint32_t, 3> reserved;
};

struct HgsmiBufferLocation {
    static constexpr CommandId id{HGSMI_CH_HGSMI, HGSMI_CC_HOST_FLAGS_LOCATION};

    std::uint32_t buf_location;
    std::uint32_t buf_len;
};

// vboxvideo.h: VBVA's commands.

inline constexpr std::uint16_t VBVA_QUERY_CONF32 = 1;
inline constexpr std::uint16_t VBVA_INFO_VIEW = 3;
inline constexpr std::uint16_t VBVA_FLUSH = 5;
inline constexpr std::uint16_t VBVA_INFO_SCREEN = 6;
inline constexpr std::uint16_t VBVA_ENABLE = 7;
inline constexpr std::uint16_t VBVA_MOUSE_POINTER_SHAPE = 8;
inline constexpr std::uint16_t VBVA_INFO_CAPS = 12;
inline constexpr std::uint16_t VBVA_QUERY_MODE_HINTS = 19;
inline constexpr std::uint16_t VBVA_REPORT_INPUT_MAPPING = 20;
inline constexpr std::uint16_t VBVA_CURSOR_POSITION = 21;

// Negative for failure. The guest writes VERR_NOT_SUPPORTED, and a host that ignores the command
// leaves it in place.
enum class Status : std::int32_t { VINF_SUCCESS = 0, VERR_NOT_SUPPORTED = -37 };
using enum Status;

constexpr bool succeeded(Status status)
{
    return static_cast<std::int32_t>(status) >= 0;
}

enum class Conf32Index : std::uint32_t {
    VBOX_VBVA_CONF32_MONITOR_COUNT = 0,
    VBOX_VBVA_CONF32_HOST_HEAP_SIZE = 1,
    VBOX_VBVA_CONF32_MODE_HINT_REPORTING = 2,
    VBOX_VBVA_CONF32_GUEST_CURSOR_REPORTING = 3,
    VBOX_VBVA_CONF32_CURSOR_CAPABILITIES = 4,
    VBOX_VBVA_CONF32_SCREEN_FLAGS = 5,
    VBOX_VBVA_CONF32_MAX_RECORD_SIZE = 6,
};
using enum Conf32Index;

inline constexpr std::uint32_t VBOX_VIDEO_MAX_SCREENS = 64;
inline constexpr std::uint32_t VBVA_MAX_RECORD_SIZE = 128U << 20;
inline constexpr std::uint32_t VBOX_VBVA_CURSOR_CAPABILITY_HARDWARE = 0x02;

struct VbvaConf32 {
    static constexpr CommandId id{HGSMI_CH_VBVA, VBVA_QUERY_CONF32};

    Conf32Index index;
    std::uint32_t value;
};

struct VbvaInfoView {
    static constexpr CommandId id{HGSMI_CH_VBVA, VBVA_INFO_VIEW};

    std::uint32_t view_index;
    std::uint32_t view_offset;
    std::uint32_t view_size;
    std::uint32_t max_screen_size;
};

struct VbvaFlush {
    static constexpr CommandId id{HGSMI_CH_VBVA, VBVA_FLUSH};

    std::uint32_t reserved;
};

inline constexpr std::uint16_t VBVA_SCREEN_F_ACTIVE = 0x1;
inline constexpr std::uint16_t VBVA_SCREEN_F_DISABLED = 0x2;
inline constexpr std::uint16_t VBVA_SCREEN_F_BLANK = 0x4;
inline constexpr std::uint16_t VBVA_SCREEN_F_BLANK2 = 0x8; // keeps the last size and origin

struct VbvaInfoScreen {
    static constexpr CommandId id{HGSMI_CH_VBVA, VBVA_INFO_SCREEN};

    std::uint32_t view_index;
    std::int32_t origin_x, origin_y;
    std::uint32_t start_offset;
    std::uint32_t line_size;
    std::uint32_t width, height;
    std::uint16_t bits_per_pixel;
    std::uint16_t flags;
};

inline constexpr std::uint32_t VBVA_F_ENABLE = 0x1;
inline constexpr std::uint32_t VBVA_F_DISABLE = 0x2;
inline constexpr std::uint32_t VBVA_F_EXTENDED = 0x4; // screen_id is present
inline constexpr std::uint32_t VBVA_F_ABSOFFSET = 0x8;

// In its extended form, struct vbva_enable_ex.
struct VbvaEnable {
    static constexpr CommandId id{HGSMI_CH_VBVA, VBVA_ENABLE};

    std::uint32_t flags;
    std::uint32_t offset;
    Status result;
    std::uint32_t screen_id;
};

inline constexpr std::uint32_t VBOX_MOUSE_POINTER_VISIBLE = 0x1;
inline constexpr std::uint32_t VBOX_MOUSE_POINTER_ALPHA = 0x2;
inline constexpr std::uint32_t VBOX_MOUSE_POINTER_SHAPE = 0x4; // an AND and an XOR mask follow

struct VbvaMousePointerShape {
    static constexpr CommandId id{HGSMI_CH_VBVA, VBVA_MOUSE_POINTER_SHAPE};
    // The host's own structure ends in four bytes of masks, and it drops anything shorter.
    static constexpr std::uint32_t min_data_size = 4;

    Status result;
    std::uint32_t flags;
    std::uint32_t hot_x, hot_y;
    std::uint32_t width, height;
};

inline constexpr std::uint32_t VBVACAPS_IRQ = 0x02;
inline constexpr std::uint32_t VBVACAPS_VIDEO_MODE_HINTS = 0x04;
// The guest draws the cursor itself whenever the host says that it cannot.
inline constexpr std::uint32_t VBVACAPS_DISABLE_CURSOR_INTEGRATION = 0x08;
inline constexpr std::uint32_t VBVACAPS_USE_VBVA_ONLY = 0x10;

struct VbvaCaps {
    static constexpr CommandId id{HGSMI_CH_VBVA, VBVA_INFO_CAPS};

    Status rc;
    std::uint32_t caps;
};

inline constexpr std::uint32_t VBVAMODEHINT_MAGIC = 0x0801add9;

struct VbvaModeHint {
    // The host fills an entry that it skips with ones, and likewise a position that it leaves out.
    static constexpr std::uint32_t skipped = 0xffffffff;
    static constexpr std::int32_t no_position = -1;

    std::uint32_t magic;
    std::uint32_t cx, cy;
    std::uint32_t bpp;
    std::uint32_t display;
    std::int32_t dx, dy;
    std::uint32_t enabled;

    bool operator==(const VbvaModeHint &) const = default;
};

// Room for the hints follows.
struct VbvaQueryModeHints {
    static constexpr CommandId id{HGSMI_CH_VBVA, VBVA_QUERY_MODE_HINTS};

    std::uint16_t hints_queried_count;
    std::uint16_t hint_structure_guest_size;
    Status rc;
};

struct VbvaReportInputMapping {
    static constexpr CommandId id{HGSMI_CH_VBVA, VBVA_REPORT_INPUT_MAPPING};

    std::int32_t x, y;
    std::uint32_t cx, cy;
};

struct VbvaCursorPosition {
    static constexpr CommandId id{HGSMI_CH_VBVA, VBVA_CURSOR_POSITION};

    std::uint32_t report_position;
    std::uint32_t x, y;
};

// vboxvideo.h: the VBVA ring, which the guest fills and the host empties.

inline constexpr std::uint32_t VBVA_MAX_RECORDS = 64;
inline constexpr std::uint32_t VBVA_F_MODE_ENABLED = 0x1;            // in host_events
inline constexpr std::uint32_t VBVA_F_RECORD_PARTIAL = 0x8000'0000U; // in a record's length

// The data follows. The host advances data_offset and record_first_index, the guest the others.
struct VbvaBuffer {
    std::uint32_t host_events;
    std::uint32_t supported_orders;
    std::uint32_t data_offset;
    std::uint32_t free_offset;
    std::array<std::uint32_t, VBVA_MAX_RECORDS> records;
    std::uint32_t record_first_index;
    std::uint32_t record_free_index;
    std::uint32_t partial_write_tresh;
    std::uint32_t data_len;
};

// A record: a dirty rectangle. Its position is on the desktop, not on the screen.
struct VbvaCmdHdr {
    std::int16_t x, y;
    std::uint16_t w, h;
};

} // namespace transom::vbox
