// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "kunit/compose/scene_builder.hpp"

#if __has_include(<sanitizer/asan_interface.h>) && !defined(__KERNEL__)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(start, size)
#define ASAN_UNPOISON_MEMORY_REGION(start, size)
#endif

namespace transom::compose {
namespace {

// Each piece of the arena has a gap after it, in which ASan sees an overrun by a single byte.
constexpr std::size_t arena_gap = 64;

} // namespace

SceneBuilder::SceneBuilder(std::uint64_t seed)
    : random_(seed), arena_(test::make_array<std::uint8_t>(arena_size))
{
}

SceneBuilder::SceneBuilder(std::span<const std::uint8_t> choices,
                           std::span<std::uint8_t, arena_size> arena)
    : random_(choices.size()), choices_(choices), scripted_(true), arena_(arena)
{
}

std::uint32_t SceneBuilder::below(std::uint32_t limit)
{
    if (!scripted_)
        return random_.below(limit);

    std::uint32_t value = 0;
    for (std::uint32_t rest = limit - 1; rest && !choices_.empty(); rest >>= 8) {
        value = value << 8 | choices_.front();
        choices_ = choices_.subspan(1);
    }
    return value % limit;
}

[[gnu::no_sanitize_address]] void SceneBuilder::fill_random(void *bytes, std::size_t size)
{
    auto *const out = static_cast<std::uint8_t *>(bytes);
    std::uint64_t state = random_.next() | 1ULL << 63;

    for (std::size_t i = 0; i < size; i += sizeof(state)) {
        state ^= state << 13;
        state ^= state >> 7;
        state ^= state << 17;
        if (size - i >= sizeof(state))
            __builtin_memcpy(out + i, &state, sizeof(state));
        else
            __builtin_memcpy(out + i, &state, size - i);
    }
}

std::uint8_t *SceneBuilder::memory(std::size_t size)
{
    if (!EXPECT(arena_used_ + size <= arena_size))
        return test::make_array<std::uint8_t>(size).data();

    std::uint8_t *const bytes = &arena_[arena_used_];
    const std::size_t taken =
        std::min((size + 2 * arena_gap) & -arena_gap, arena_size - arena_used_);

    arena_used_ += taken;
    ASAN_POISON_MEMORY_REGION(bytes, taken);
    ASAN_UNPOISON_MEMORY_REGION(bytes, size);
    fill_random(bytes, size);
    return bytes;
}

transom_image SceneBuilder::image(Format format, std::uint32_t width, std::uint32_t height,
                                  bool ragged)
{
    transom_image image = {info(format).fourcc, width, height, {}, {}, {}};

    for (std::size_t i = 0; i < TRANSOM_MAX_PLANES && info(format).bytes[i]; i++) {
        const PlaneShape shape(image, i);
        const std::uint32_t offset = ragged ? below(8) : 0;
        transom_plane &plane = image.planes[i];

        plane.pitch = shape.row_bytes + (ragged && one_in(2) ? below(8) : 0);
        if (ragged && shape.rows == 1 && one_in(2))
            plane.pitch = 1 << 30; // as a target it then counts as large, and is streamed to
        plane.size = plane.pitch * (shape.rows - 1) + shape.row_bytes + (ragged ? below(3) : 0);
        plane.data = memory(offset + plane.size) + offset;
    }
    if (ragged) {
        image.encoding = static_cast<transom_encoding>(below(3));
        image.range = static_cast<transom_range>(below(2));
    }
    return image;
}

transom_image SceneBuilder::copy_of(const transom_image &image)
{
    transom_image copy = image;

    for (transom_plane &plane : copy.planes)
        if (plane.data)
            plane.data = __builtin_memcpy(memory(plane.size), plane.data, plane.size);
    return copy;
}

transom_scene &SceneBuilder::start_scene(std::uint32_t width, std::uint32_t height)
{
    const std::size_t scratch_size = transom_compose_scratch_size(width);

    arena_used_ = 0;
    scratch_ = memory(scratch_size + 1) + 1;
    __builtin_memset(&scene_, 0, sizeof(scene_));
    scene_.width = width;
    scene_.height = height;
    return scene_;
}

transom_layer &SceneBuilder::add(const transom_image &image)
{
    return scene_.layers[scene_.layer_count++] = plain_layer(image);
}

Rect SceneBuilder::random_rect(std::uint32_t width, std::uint32_t height)
{
    const Rect whole = rect_of_size(width, height);
    const std::int32_t x = between(0, whole.x2 - 1), y = between(0, whole.y2 - 1);

    return {x, y, between(x + 1, whole.x2), between(y + 1, whole.y2)};
}

void SceneBuilder::add_random_layer(FormatFilter allowed)
{
    Format format = static_cast<Format>(below(TRANSOM_SOURCE_FORMATS));
    if (one_in(4) || !allowed(format))
        format = one_in(2) ? Format::xrgb8888 : Format::argb8888;

    const bool fills_screen = one_in(4);
    const std::uint32_t columns = fills_screen ? scene_.width : 1 + below(scene_.width + 40);
    const std::uint32_t rows = fills_screen ? scene_.height : 1 + below(scene_.height + 8);
    transom_layer &layer = add(image(format, columns, rows, true));

    layer.zpos = below(4);
    layer.blend = static_cast<transom_blend>(below(3));
    layer.filter = static_cast<transom_filter>(below(2));
    if (one_in(3))
        layer.alpha = one_in(8) ? 0 : below(0x10000);
    if (one_in(3))
        layer.rotation = 1U << below(4) | below(4) << 4;
    if (fills_screen)
        return;

    if (one_in(2)) {
        const std::int32_t grid = one_in(3) ? 1 : fixed_one;
        const Rect crop = random_rect(layer.source.x2 / grid, layer.source.y2 / grid);
        layer.source = {crop.x1 * grid, crop.y1 * grid, crop.x2 * grid, crop.y2 * grid};
    }

    const Rect screen = rect_of_size(scene_.width, scene_.height);
    Rect size =
        rect_of_size(width(layer.source) >> fixed_shift, height(layer.source) >> fixed_shift);
    if (layer.rotation & (TRANSOM_ROTATE_90 | TRANSOM_ROTATE_270))
        std::swap(size.x2, size.y2);
    if (one_in(6))
        size = {0, 0, size.x2 / 2, size.y2 / 2};
    if (one_in(3))
        size.x2 = one_in(8) ? between(1, 3) : between(1, 2 * screen.x2);
    if (one_in(3))
        size.y2 = between(1, 2 * screen.y2);

    const std::int32_t x = between(-size.x2 / 2, screen.x2), y = between(-size.y2 / 2, screen.y2);
    layer.dest = {x, y, x + size.x2, y + size.y2};
}

const ColorProperties &SceneBuilder::add_random_color()
{
    auto &properties = *new (memory(sizeof(ColorProperties))) ColorProperties;
    auto &color = *new (memory(sizeof(transom_color))) transom_color;
    const bool mixes = one_in(2);
    const int whole_bits = one_in(8) ? 5 : 1;

    properties.has_degamma = one_in(3);
    properties.has_ctm = one_in(2);
    properties.has_gamma = one_in(2);
    for (std::size_t i = 0; i < 9; i++)
        properties.ctm[i] &=
            mixes || i % 4 == 0 ? 1ULL << 63 | ((1ULL << (31 + whole_bits)) - 1) : 0;
    scene_.color = properties.load(color) ? &color : nullptr;
    return properties;
}

transom_scene &SceneBuilder::random_scene(FormatFilter allowed)
{
    // The wide ones cross the edges of tiles, and the tall ones those of a turned layer's.
    const bool wide = one_in(32), tall = !wide && one_in(16);
    const std::uint32_t width = 1 + below(wide ? 4400 : 120);

    start_scene(width, 1 + below(wide ? 3 : tall ? 100 : 20));
    for (std::uint32_t count = below(one_in(4) ? TRANSOM_MAX_LAYERS + 1 : 4); count > 0; count--)
        add_random_layer(allowed);
    if (one_in(5))
        add_random_color();
    EXPECT(!transom_scene_check(&scene_));
    return scene_;
}

transom_image SceneBuilder::random_target()
{
    return image(static_cast<Format>(below(TRANSOM_TARGET_FORMATS)), scene_.width, scene_.height,
                 true);
}

void SceneBuilder::compose(const transom_image &target, const Rect &rect, transom_isa isa)
{
    REQUIRE(!transom_scene_check(&scene_));
    REQUIRE(!transom_target_check(&target, scene_.width, scene_.height));
    if (isa == TRANSOM_ISA_SCALAR)
        return transom_compose(&scene_, &target, &rect, isa, scratch_);

    transom_test_vector_begin();
    transom_compose(&scene_, &target, &rect, isa, scratch_);
    transom_test_vector_end();
}

void SceneBuilder::compose(const transom_image &target, transom_isa isa)
{
    compose(target, rect_of_size(scene_.width, scene_.height), isa);
}

transom_image SceneBuilder::picture(Format format)
{
    const transom_image target = image(format, scene_.width, scene_.height);

    compose(target);
    return target;
}

} // namespace transom::compose
