// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Making buffers, drawing in them, and moving their pixels to and from files.

#include <fcntl.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>

#include "tests/clients/kms/session.hpp"

namespace transom::kms {
namespace {

auto open_file(const std::string &path, const char *mode)
{
    return owned<std::FILE>(
        std::fopen(path.c_str(), mode), [](std::FILE *file) { std::fclose(file); }, "open a file");
}

std::string create(Session &session, const Command &command)
{
    const auto [entry, fresh] =
        session.buffers.try_emplace(command.word(1), session.card(), command);
    if (!fresh)
        throw Misuse{"there is a buffer called " + command.word(1) + " already"};

    Buffer &buffer = entry->second;
    if (command.has_option("background"))
        std::ranges::fill(buffer.memory(), static_cast<std::byte>(command.option("background", 0)));
    if (command.has_option("seed"))
        buffer.draw_pattern(command.option("seed", 0));
    if (command.has_option("fill"))
        buffer.draw_rectangle(std::array<std::int64_t, 4>{0, 0, buffer.width(), buffer.height()},
                              command.option("fill", 0));
    return std::to_string(buffer.id()) + " " + std::to_string(buffer.planes()[0].pitch);
}

std::string destroy(Session &session, const Command &command)
{
    session.buffer(command.word(1));
    session.buffers.erase(command.word(1));
    return {};
}

std::string remove_framebuffer(Session &session, const Command &command)
{
    session.buffer(command.word(1)).remove_framebuffer();
    return {};
}

std::string draw_pattern(Session &session, const Command &command)
{
    session.buffer(command.word(1)).draw_pattern(command.number(2));
    return {};
}

std::string draw_rectangle(Session &session, const Command &command)
{
    session.buffer(command.word(1))
        .draw_rectangle(to_numbers(command.word(2), ',', 4), command.number(3));
    return {};
}

std::string load(Session &session, const Command &command)
{
    const auto file = open_file(command.word(2), "rb");
    for (const std::span<std::byte> row : session.buffer(command.word(1)).rows())
        if (std::fread(row.data(), row.size(), 1, file.get()) != 1)
            throw Misuse{command.word(2) + " is too short"};
    return {};
}

std::string save(Session &session, const Command &command)
{
    Buffer &buffer = session.buffer(command.word(1));
    const auto file = open_file(command.word(2), "wb");
    for (const auto part :
         command.has_word("padding") ? std::vector{buffer.memory()} : buffer.rows())
        require(std::fwrite(part.data(), part.size(), 1, file.get()) == 1 ? 0 : -1, "write a file");
    require(std::fflush(file.get()), "write a file");
    return {};
}

std::string peek(Session &session, const Command &command)
{
    const auto rows = session.buffer(command.word(1)).rows();
    const std::size_t at = command.number(2) * 4;
    const std::size_t y = command.number(3);
    if (y >= rows.size() || at + 4 > rows[y].size())
        throw Misuse{"the pixel is not inside the buffer"};

    std::uint32_t pixel = 0;
    std::memcpy(&pixel, &rows[y][at], 4);
    return std::to_string(pixel);
}

constexpr std::array verbs{
    Verb{"buffer NAME WxH FORMAT [pitch=BYTES] [offset=BYTES] "
         "[source=export|udmabuf|DRIVER|fd:PID,FD] "
         "[background=BYTE] [seed=N] [fill=PIXEL] -> ID PITCH",
         create},
    Verb{"destroy BUFFER", destroy},
    Verb{"rmfb BUFFER", remove_framebuffer},
    Verb{"pattern BUFFER SEED", draw_pattern},
    Verb{"rect BUFFER X,Y,W,H PIXEL", draw_rectangle},
    Verb{"load BUFFER FILE", load},
    Verb{"save BUFFER FILE [padding]", save},
    Verb{"peek BUFFER X Y -> PIXEL (of 32 bits)", peek},
};

} // namespace

std::span<const Verb> buffer_verbs()
{
    return verbs;
}

} // namespace transom::kms
