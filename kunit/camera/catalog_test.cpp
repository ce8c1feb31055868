// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "kunit/camera/rig.hpp"

using namespace transom;
using namespace transom::test;
using namespace transom::test::camera;

namespace {

const char *add(Catalog &catalog, const char *format, const char *size, const char *rates = "30/1")
{
    return catalog.add(text_of(format), text_of(size), text_of(rates));
}

} // namespace

TEST(camera_catalog, short_codes_are_padded_and_the_suffix_sets_the_top_bit)
{
    EXPECT(parse_fourcc(text_of("YUYV")) == 0x56595559U);
    EXPECT(parse_fourcc(text_of("Y16")) == 0x20363159U);
    EXPECT(parse_fourcc(text_of("Y16-BE")) == 0xa0363159U);
    EXPECT(parse_fourcc(text_of("AR15-BE")) == 0xb5315241U);
}

TEST(camera_catalog, a_malformed_entry_is_left_out_and_costs_no_other)
{
    auto &catalog = make<Catalog>();
    for (const char *format : {"", "YUYV2", "Y 16", "Y*", "YUYV2-BE", "\xe9"})
        EXPECT(add(catalog, format, "640x480"));
    for (const char *size : {"", "640", "640x", "0x480", "640x480x2", "16385x1", "1x16385", "-1x1"})
        EXPECT(add(catalog, "YUYV", size));
    for (const char *rates : {"", "30", "30/0", "0/1", "30/1,", "30/1,x", "4294967296/1"})
        EXPECT(add(catalog, "YUYV", "640x480", rates));
    EXPECT_EQ(catalog.fourcc_at(0), 0);

    EXPECT(!add(catalog, "YUYV", "640x480", "30000/1001, 15/2"));
    const auto rates = catalog.rates({fourcc("YUYV"), 640, 480});
    REQUIRE(rates.size() == 2);
    EXPECT(rates[0].numerator == 30000 && rates[0].denominator == 1001 && same(rates[1], {30, 4}));
}

TEST(camera_catalog, each_format_is_listed_once_under_its_contiguous_name)
{
    auto &catalog = make<Catalog>();
    EXPECT(!add(catalog, "NM12", "640x480") && !add(catalog, "YUYV", "640x480"));
    EXPECT(!add(catalog, "NV12", "640x480") && !add(catalog, "NV12", "320x240"));
    EXPECT(catalog.fourcc_at(0) == fourcc("NV12") && catalog.fourcc_at(1) == fourcc("YUYV"));
    EXPECT_EQ(catalog.fourcc_at(2), 0);
    REQUIRE(catalog.picture_at(fourcc("NV12"), 1) && !catalog.picture_at(fourcc("NV12"), 2));
    EXPECT_EQ(catalog.picture_at(fourcc("NV12"), 0)->width, 320);
    EXPECT_EQ(catalog.nearest({fourcc("NV12"), 640, 480}).fourcc, fourcc("NM12"));
}

TEST(camera_catalog, any_wish_is_rounded_to_an_entry)
{
    auto &catalog = make<Catalog>();
    EXPECT(!add(catalog, "YUYV", "640x480", "30/1,30000/1001,5/1"));
    EXPECT(!add(catalog, "YUYV", "1280x720") && !add(catalog, "MJPG", "1920x1080"));
    EXPECT_EQ(catalog.nearest({fourcc("YUYV"), UINT32_MAX, UINT32_MAX}).width, 1280);
    EXPECT_EQ(catalog.nearest({fourcc("MJPG"), 0, 0}).width, 1920);
    EXPECT(catalog.nearest({0, 0, 0}) == catalog.first());
    EXPECT(same(catalog.nearest_rate(catalog.first(), {2997, 100}), {30000, 1001}));
    EXPECT(same(catalog.nearest_rate(catalog.first(), {1, UINT32_MAX}), {5, 1}));
    EXPECT(same(catalog.nearest_rate(catalog.first(), {1, 0}), {30, 1}));
}

TEST(camera_catalog, entries_and_rates_past_the_limits_are_refused)
{
    const auto fill = [](const char *rates) {
        auto &catalog = make<Catalog>();
        unsigned accepted = 0;
        for (unsigned width = 1000; width < 3100; width++) {
            char size[] = "0000x1";
            for (unsigned digit = 4, rest = width; digit-- > 0; rest /= 10)
                size[digit] = static_cast<char>('0' + rest % 10);
            accepted += !add(catalog, "YUYV", size, rates);
        }
        return accepted;
    };
    EXPECT_EQ(fill("1/1"), Catalog::max_modes);
    EXPECT_EQ(fill("1/1,2/1,3/1,4/1,5/1"), Catalog::max_rates / 5);
}

TEST(camera_catalog, other_nodes_are_checked_too)
{
    Frontend &camera = make<Rig>().camera;
    for (const char *count : {"", "0", "256", "many"})
        EXPECT(camera.set_max_buffers(text_of(count)));
    EXPECT(camera.buffer_count(100) == 8 && camera.buffer_count(1) == 4);
    EXPECT(!camera.set_max_buffers(text_of("255")));
    EXPECT_EQ(camera.buffer_count(100), 32);
    EXPECT(camera.set_be_alloc(text_of("yes")) && !camera.set_be_alloc(text_of("0")));
    EXPECT(camera.set_controls(text_of("zoom")) && !camera.set_controls(text_of("")));
    EXPECT(camera.set_controls(text_of("hue,hue,hue,hue,hue,hue,hue,hue,hue,hue,hue,hue")));
}
