// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc-server/input_events.hpp"

#include <linux/input-event-codes.h>

#include "backend/base/error.hpp"

namespace transom::backend {
namespace {

struct Scancode {
    std::uint8_t xt; // the top bit stands for the prefix 0xe0
    std::uint16_t code;
};

constexpr Scancode scancodes[] = {
    {0x54, KEY_SYSRQ},        {0x55, KEY_F16},
    {0x59, KEY_KPEQUAL},      {0x5c, KEY_KPJPCOMMA},
    {0x5d, KEY_F13},          {0x5e, KEY_F14},
    {0x5f, KEY_F15},          {0x70, KEY_KATAKANAHIRAGANA},
    {0x71, KEY_HANJA},        {0x72, KEY_HANGEUL},
    {0x73, KEY_RO},           {0x76, KEY_ZENKAKUHANKAKU},
    {0x77, KEY_HIRAGANA},     {0x78, KEY_KATAKANA},
    {0x79, KEY_HENKAN},       {0x7b, KEY_MUHENKAN},
    {0x7d, KEY_YEN},          {0x7e, KEY_KPCOMMA},
    {0x90, KEY_PREVIOUSSONG}, {0x99, KEY_NEXTSONG},
    {0x9c, KEY_KPENTER},      {0x9d, KEY_RIGHTCTRL},
    {0xa0, KEY_MUTE},         {0xa1, KEY_CALC},
    {0xa2, KEY_PLAYPAUSE},    {0xa4, KEY_STOPCD},
    {0xae, KEY_VOLUMEDOWN},   {0xb0, KEY_VOLUMEUP},
    {0xb2, KEY_HOMEPAGE},     {0xb5, KEY_KPSLASH},
    {0xb7, KEY_SYSRQ},        {0xb8, KEY_RIGHTALT},
    {0xc6, KEY_PAUSE},        {0xc7, KEY_HOME},
    {0xc8, KEY_UP},           {0xc9, KEY_PAGEUP},
    {0xcb, KEY_LEFT},         {0xcd, KEY_RIGHT},
    {0xcf, KEY_END},          {0xd0, KEY_DOWN},
    {0xd1, KEY_PAGEDOWN},     {0xd2, KEY_INSERT},
    {0xd3, KEY_DELETE},       {0xdb, KEY_LEFTMETA},
    {0xdc, KEY_RIGHTMETA},    {0xdd, KEY_COMPOSE},
    {0xde, KEY_POWER},        {0xdf, KEY_SLEEP},
    {0xe3, KEY_WAKEUP},       {0xe5, KEY_SEARCH},
    {0xe6, KEY_BOOKMARKS},    {0xe7, KEY_REFRESH},
    {0xe8, KEY_STOP},         {0xe9, KEY_FORWARD},
    {0xea, KEY_BACK},         {0xeb, KEY_COMPUTER},
    {0xec, KEY_MAIL},         {0xed, KEY_MEDIA},
    {0xf1, KEY_HANJA},        {0xf2, KEY_HANGEUL},
};

// Linux took its first codes from the XT keyboard. An unknown key gives 0, and goes by its keysym.
std::uint32_t linux_code_of(std::uint32_t xt)
{
    for (const Scancode &known : scancodes)
        if (known.xt == xt)
            return known.code;
    return xt <= KEY_F12 ? xt : 0;
}

} // namespace

message::Key read_key_event(Stream &viewer)
{
    const std::string bytes = viewer.read(8);
    return {.keysym = number_at<std::uint32_t>(bytes, 4), .code = 0, .down = bytes[1] != 0};
}

message::Key read_qemu_key_event(Stream &viewer)
{
    if (const auto subtype = number_at<std::uint8_t>(viewer.read(2), 1))
        throw Error(EPROTO, "it sent QEMU's message ", subtype, ", which was not offered");
    const std::string bytes = viewer.read(10);
    return {.keysym = number_at<std::uint32_t>(bytes, 2),
            .code = linux_code_of(number_at<std::uint32_t>(bytes, 6)),
            .down = number_at<std::uint16_t>(bytes, 0) != 0};
}

message::Pointer read_pointer_event(Stream &viewer, bool extended)
{
    constexpr std::uint32_t marker = 0x80;
    const std::string bytes = viewer.read(6);
    std::uint32_t buttons = number_at<std::uint8_t>(bytes, 1);
    if (extended && (buttons & marker))
        buttons = (buttons & ~marker) | viewer.read_number<std::uint8_t>() << 7;
    return {number_at<std::uint16_t>(bytes, 2), number_at<std::uint16_t>(bytes, 4), buttons};
}

void skip_cut_text(Stream &viewer)
{
    const auto length = number_at<std::uint32_t>(viewer.read(8), 4);
    if (length > INT32_MAX)
        throw Error(EPROTO, "it used the extended clipboard, which was not offered");
    viewer.skip(length);
}

} // namespace transom::backend
