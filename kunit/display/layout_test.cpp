// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/display/layout.hpp"
#include "kunit/harness/test.hpp"

using namespace transom;
using namespace transom::display;

namespace {

transom_display_view view_of(const char (&format)[5], std::uint32_t pitch, std::uint32_t offset = 0)
{
    return {nullptr, 1U << 24, fourcc(format), offset, pitch, 0, 0};
}

} // namespace

TEST(display_layout, a_padded_pitch_is_declared_as_a_wider_buffer)
{
    const auto layout = layout_of(view_of("XR24", 5632), {1366, 768}, false);
    REQUIRE(layout);
    EXPECT(layout->buffer_width == 1408 && layout->bytes() == 5632 * 768);
}

TEST(display_layout, an_odd_width_keeps_the_backends_rounding)
{
    const auto layout = layout_of(view_of("RG24", 2404), {801, 603}, false);
    REQUIRE(layout);
    EXPECT_EQ(layout->buffer_width, 801);
    EXPECT(!layout_of(view_of("RG24", 2403), {801, 603}, false));
    EXPECT(!layout_of(view_of("RG16", 1602), {801, 603}, false));
    EXPECT(!layout_of(view_of("XR24", 3200), {801, 603}, false));
}

TEST(display_layout, an_offset_within_a_page_needs_version_2)
{
    auto view = view_of("XR24", 4096, 8192);
    view.y = 3;
    const auto aligned = layout_of(view, {640, 480}, false);
    REQUIRE(aligned);
    EXPECT(aligned->first_byte == 5 * std::size_t{4096} && aligned->data_offset == 0);

    view.x = 5;
    EXPECT(!layout_of(view, {640, 480}, false));
    const auto panned = layout_of(view, {640, 480}, true);
    REQUIRE(panned);
    EXPECT(panned->data_offset == 20 && panned->bytes() == 20 + 4096 * 480);
}

TEST(display_layout, nothing_past_the_buffer_is_shared)
{
    auto view = view_of("XR24", 4096);
    view.buffer_size = std::size_t{4096} * 480;
    EXPECT(layout_of(view, {640, 480}, true));
    view.x = 1;
    EXPECT(!layout_of(view, {640, 480}, true));
    view.y = view.pitch = UINT32_MAX;
    EXPECT(!layout_of(view, {640, 480}, true));

    view = view_of("XR24", 1U << 20);
    view.buffer_size = SIZE_MAX;
    EXPECT(!layout_of(view, {640, 4096}, true));
}

TEST(display_layout, alpha_is_dropped_and_yuv_is_composed)
{
    const auto layout = layout_of(view_of("AR24", 2560), {640, 480}, true);
    REQUIRE(layout);
    EXPECT_EQ(layout->format.code, fourcc("XR24"));
    EXPECT(!layout_of(view_of("NV12", 640), {640, 480}, true));
}
