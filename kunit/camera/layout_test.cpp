// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/camera/rig.hpp"

using namespace transom;
using namespace transom::test;
using namespace transom::test::camera;

TEST(camera_layout, one_that_does_not_fit_its_buffer_is_refused)
{
    EXPECT(!check_layout(nv12, {2, {}, 360, {240, 120}, {20, 20}}));
    EXPECT(!check_layout(nv12, {1, {}, 360, {360}, {20}}));
    static constexpr Layout impossible[] = {
        {},
        {5, {}, 360, {240, 120}, {20, 20}},
        {3, {}, 400, {240, 120, 40}, {20, 20, 20}},
        {2, {}, 359, {240, 120}, {20, 20}},
        {2, {}, 360, {239, 121}, {20, 20}},
        {2, {}, 360, {241, 119}, {20, 20}},
        {2, {}, 360, {240, 120}, {19, 20}},
        {2, {}, 360, {240, 120}, {20, 19}},
        {1, {}, 360, {359}, {20}},
        {2, {}, 360, {0x80000100, 0x80000068}, {20, 20}},
        {2, {}, 360, {240, 120}, {0x40000014, 20}},
        {1, {}, max_frame_size + 1, {360}, {20}},
    };
    for (const Layout &layout : impossible)
        EXPECT(check_layout(nv12, layout));
    EXPECT(check_layout(mjpeg, {1, {}, 100, {0}, {0}}));
    EXPECT(check_layout({fourcc("ABCD"), 10, 10}, {1, {}, 99, {99}, {10}}));
}

TEST(camera_layout, four_planes_of_an_unknown_format_follow_each_other)
{
    const Picture picture{fourcc("ABCD"), 10, 10};
    const Layout layout{4, {}, 450, {100, 110, 120, 100}, {10, 10, 10, 10}};
    REQUIRE(!check_layout(picture, layout));
    const Format format = describe({picture, 0, 0, 0, 0, {}, {}}, layout, false);
    EXPECT_EQ(format.size, 450);
    const PlaneMap plane_map(format, layout, {nullptr, 450, 512}, PlaneMap::Kind::staged, page);
    EXPECT(plane_map.plane_offsets() == std::array<std::uint32_t, 4>{0, 100, 210, 330});
}

TEST(camera_layout, the_display_aspect_becomes_that_of_a_pixel)
{
    const auto aspect = [](Fraction display) {
        const Picture pal{fourcc("YUYV"), 720, 576};
        return describe({pal, 0, 0, 0, 0, display, {}}, guess_layout(pal), false).pixel_aspect;
    };
    EXPECT(aspect({16, 9}).numerator == 45 && aspect({16, 9}).denominator == 64);
    for (const Fraction square : {Fraction{5, 4}, {1, 1}, {0, 0}, {UINT32_MAX - 2, UINT32_MAX - 4}})
        EXPECT(same(aspect(square), {1, 1}));
}

// Whatever the layout and the buffer's address: every row arrives, nothing outside the buffer is
// written or shared, and only the ends of planes are copied unless rows have to move.
TEST(camera_layout, any_layout_lands_in_any_buffer)
{
    Random random(6);
    const auto arena = make_array<std::uint8_t>(room + 3 * page);
    const std::size_t skew = -reinterpret_cast<std::uintptr_t>(arena.data()) % page;
    auto &pages = make<SharedPages>();
    static constexpr std::uint32_t codes[] = {fourcc("YUYV"), fourcc("NV12"), fourcc("YU12"),
                                              fourcc("NV24"), fourcc("NM16")};
    for (unsigned round = 0; round < 1000; round++) {
        const Picture picture{codes[random.below(5)], 1 + random.below(30), 1 + random.below(15)};
        const PixelFormat &pixels = *find_pixel_format(picture.fourcc);
        const std::uint32_t row = pixels.row_bytes(picture.width);
        const std::uint32_t first_stride = row + random.below(2) * random.below(9);
        const bool odd_strides = random.one_in(4);

        Layout layout{pixels.planes, {}, random.below(2) * random.below(99), {}, {}};
        for (unsigned plane = 0; plane < pixels.planes; plane++) {
            layout.plane_stride[plane] =
                pixels.scaled_for(plane, first_stride) + (odd_strides && plane ? 3 : 0);
            layout.plane_size[plane] =
                layout.plane_stride[plane] * pixels.rows_in(plane, picture.height) +
                random.below(2) * random.below(99);
            layout.size += layout.plane_size[plane];
        }
        const auto strides = layout.plane_stride;
        if (!odd_strides && random.one_in(3))
            layout = {1, {}, layout.size, {layout.size}, {first_stride}};
        REQUIRE(!check_layout(picture, layout));

        const bool unpadded = random.one_in(4);
        const bool staged = random.one_in(4);
        const Format format = describe({picture, 0, 0, 0, 0, {}, {}}, layout, unpadded);
        const std::size_t start = skew + page + std::size_t{random.below(2)} * random.below(page);
        const PlaneMap plane_map(format, layout, {&arena[start], format.size, format.size},
                                 staged ? PlaneMap::Kind::staged : PlaneMap::Kind::direct, page);
        pages.plan = plane_map.pages();
        REQUIRE(pages.plan.size <= room && (!staged || pages.plan.size == layout.size));

        __builtin_memset(arena.data(), 0xee, arena.size());
        const auto for_each_byte = [&](auto visit) {
            for (std::size_t plane = 0, from = 0, to = 0; plane < pixels.planes; plane++) {
                if (plane < layout.num_planes)
                    from = plane_map.plane_offsets()[plane];
                for (std::size_t y = 0; y < pixels.rows_in(plane, picture.height); y++) {
                    for (std::size_t x = 0; x < pixels.scaled_for(plane, row); x++)
                        visit(from + x, to + x, pixel(round, plane, y, x));
                    from += strides[plane];
                    to += pixels.scaled_for(plane, format.stride);
                }
            }
        };
        // The padding is written last, so it shows if it spills into another plane.
        for_each_byte(
            [&](std::size_t from, std::size_t, std::uint8_t value) { pages[from] = value; });
        for (unsigned plane = 0; plane < layout.num_planes; plane++) {
            const std::size_t image = layout.num_planes == 1
                                          ? image_size(pixels, picture.height, first_stride)
                                          : strides[plane] * pixels.rows_in(plane, picture.height);
            for (std::size_t at = image; at < layout.plane_size[plane]; at++)
                pages[plane_map.plane_offsets()[plane] + at] = 0x55;
        }
        const std::size_t copied =
            plane_map.complete({pages.bounce_pages.data(), pages.plan.size}, format.size);

        unsigned wrong = 0;
        for_each_byte([&](std::size_t, std::size_t to, std::uint8_t value) {
            wrong += arena[start + to] != value;
        });
        for (std::size_t at = 0; at < arena.size(); at++)
            wrong += at - start >= format.size && arena[at] != 0xee;
        for (const auto &own : pages.plan.own) {
            const auto *first = static_cast<const std::uint8_t *>(own.memory);
            wrong +=
                own.count != 0 && (first < &arena[start] || (first - &arena[skew]) % page != 0 ||
                                   first + own.count * page > &arena[start + format.size] ||
                                   (own.first + own.count - 1) * page >= pages.plan.size);
        }
        REQUIRE(wrong == 0);
        if (!staged && !odd_strides && !unpadded)
            REQUIRE(copied < 2 * page * pixels.planes);
    }
}
