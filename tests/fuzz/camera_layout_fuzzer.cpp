// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A camera backend's layouts. One that passes the checks must give it no page beyond the buffer's
// own, and have no byte copied from outside its pages or to outside the buffer.

#include "core-cxx/camera/plane_map.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace transom::test {
namespace {

using namespace camera;

constexpr std::size_t page = 64;
constexpr std::size_t largest_tried = 1 << 16;

// Nearly right, since chance would not get past the checks.
Layout layout_for(Picture picture, Input &input)
{
    const PixelFormat *const pixels = find_pixel_format(picture.fourcc);
    Layout layout = guess_layout(picture);

    if (pixels && input.one_in(2)) {
        layout = {pixels->planes, {}, 0, {}, {}};
        for (unsigned plane = 0; plane < pixels->planes; plane++) {
            const std::uint32_t stride =
                pixels->scaled_for(plane, pixels->row_bytes(picture.width)) + input.below(4);
            layout.plane_stride[plane] = stride;
            layout.plane_size[plane] =
                stride * pixels->rows_in(plane, picture.height) + input.below(70);
            layout.size += layout.plane_size[plane];
        }
    }
    for (std::uint32_t changes = input.below(5); changes > 0; changes--)
        input.corrupt(&layout, sizeof(layout));
    return layout;
}

void check_pages(const PlaneMap &plane_map, const Layout &layout, const Memory &memory)
{
    const Pages &pages = plane_map.pages();
    const auto *const start = static_cast<const std::byte *>(memory.start);
    std::size_t end = 0;

    EXPECT(pages.size >= layout.size);
    for (unsigned plane = 0; plane < layout.num_planes; plane++) {
        EXPECT(plane_map.plane_offsets()[plane] >= end);
        end = std::size_t{plane_map.plane_offsets()[plane]} + layout.plane_size[plane];
        EXPECT(end <= pages.size);
    }

    end = 0;
    for (const auto &own : pages.own) {
        const auto *const first = static_cast<const std::byte *>(own.memory);
        if (own.count == 0)
            continue;
        EXPECT(reinterpret_cast<std::uintptr_t>(first) % page == 0);
        EXPECT(first >= start && first + own.count * page <= start + memory.shareable);
        EXPECT(own.first >= end);
        end = own.first + own.count;
        EXPECT(end <= (pages.size + page - 1) / page);
    }
}

} // namespace

void fuzz(Input &input)
{
    Config config = {};

    config.picture = {input.pick({fourcc("YUYV"), fourcc("NV12"), fourcc("NM12"), fourcc("NV24"),
                                  fourcc("YU12"), fourcc("422P"), fourcc("P010"), fourcc("RGB3"),
                                  fourcc("GREY"), fourcc("MJPG")}),
                      1 + input.below(70), 1 + input.below(20)};
    for (std::uint32_t changes = input.below(3); changes > 0; changes--)
        input.corrupt(&config, sizeof(config));
    if (check_config(config))
        return;

    // After a reconnect, the frames may come in another layout than the buffers were made for.
    const Layout first = layout_for(config.picture, input);
    const Layout layout = input.one_in(2) ? first : layout_for(config.picture, input);
    if (check_layout(config.picture, first) || check_layout(config.picture, layout))
        return;

    const Format format = describe(config, first, input.one_in(2));
    EXPECT(format.size > 0 && format.size <= max_frame_size);
    EXPECT(std::uint64_t{format.stride} * format.height <= format.size);
    EXPECT(format.pixel_aspect.numerator != 0 && format.pixel_aspect.denominator != 0);
    if (!fits(format, config.picture, layout) || std::max(format.size, layout.size) > largest_tried)
        return;

    const std::size_t skew = input.one_in(2) ? 0 : input.below(page);
    const std::size_t size = format.size + (input.one_in(2) ? 0 : input.below(2 * page));
    const Memory memory = {make_array<std::byte>(skew + size).data() + skew, size,
                           input.one_in(4) ? input.below(size + 1) : size};
    const PlaneMap plane_map(format, layout, memory,
                             input.pick({PlaneMap::Kind::direct, PlaneMap::Kind::staged}), page);
    check_pages(plane_map, layout, memory);

    const auto length = plane_map.frame_length(input.one_in(2) ? layout.size : input.number());
    if (!length)
        return;
    std::vector<std::byte> shared(plane_map.pages().size);
    EXPECT(*length > 0 && *length <= format.size);
    EXPECT(plane_map.complete({shared.data(), shared.size()}, *length) <= *length);
}

} // namespace transom::test
