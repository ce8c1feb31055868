// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Times the compositor beside memcpy, pixman and libyuv, on one thread.

#include <libyuv/convert_argb.h>
#include <libyuv/convert_from_argb.h>
#include <libyuv/planar_functions.h>
#include <libyuv/rotate.h>
#include <libyuv/rotate_argb.h>
#include <libyuv/scale.h>
#include <libyuv/scale_argb.h>
#include <pixman.h>

#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <ctime>
#include <functional>
#include <random>
#include <string_view>
#include <vector>

#include "kunit/compose/images.hpp"

using namespace transom::compose;

namespace {

constexpr int rounds = 15;
constexpr int frames_per_turn = 5;
constexpr std::uint32_t band_ns = 250'000; // as in drm-common/render.c

using Work = std::function<void()>;
using Ways = std::vector<Work>; // of which the fastest counts

// One contest's scene, target and memory.
class Stage {
public:
    Stage(int width, int height, Format format) : width(width), height(height)
    {
        target = image(format, width, height);
        scene.width = width;
        scene.height = height;
        scratch_ = noise(transom_compose_scratch_size(width));
    }

    ~Stage()
    {
        std::ranges::for_each(pictures_, pixman_image_unref);
        std::ranges::for_each(buffers_, std::free);
    }

    transom_image image(Format format, std::uint32_t columns, std::uint32_t rows)
    {
        transom_image image = {info(format).fourcc, columns, rows, {}, {}, {}};

        for (std::size_t i = 0; i < TRANSOM_MAX_PLANES && info(format).bytes[i]; i++) {
            const PlaneShape shape(image, i);
            const std::size_t size = std::size_t{shape.row_bytes} * shape.rows;
            image.planes[i] = {noise(size), size, shape.row_bytes};
        }
        return image;
    }

    transom_layer &add(Format format, int columns, int rows)
    {
        transom_layer &layer = scene.layers[scene.layer_count++];

        layer = plain_layer(image(format, columns, rows));
        layer.dest = rect_of_size(width, height);
        return layer;
    }

    const transom_image &add(Format format) { return add(format, width, height).image; }

    pixman_image_t *for_pixman(const transom_image &image, pixman_format_code_t format)
    {
        const Rect size = rect_of_size(image.width, image.height);
        return pictures_.emplace_back(pixman_image_create_bits(
            format, size.x2, size.y2, static_cast<std::uint32_t *>(image.planes[0].data),
            static_cast<int>(image.planes[0].pitch)));
    }

    Work pixman_draws(pixman_op_t operation, pixman_image_t *source)
    {
        return [=, this, screen = for_pixman(target, PIXMAN_x8r8g8b8)] {
            pixman_image_composite32(operation, source, nullptr, screen, 0, 0, 0, 0, 0, 0, width,
                                     height);
        };
    }

    Rect band(transom_isa isa) const
    {
        const Rect screen = rect_of_size(width, height);
        const transom_band size =
            transom_compose_band(&scene, target.format, &screen, isa, band_ns);

        return intersection(screen, rect_of_size(size.columns, size.rows));
    }

    // In bands, as the kernel does it.
    void compose(transom_isa isa) const
    {
        const Rect size = band(isa);

        for_each_tile(rect_of_size(width, height), size.x2, height, [&](const Rect &strip) {
            for_each_tile(strip, size.x2, size.y2, [&](const Rect &part) {
                transom_compose(&scene, &target, &part, isa, scratch_);
            });
        });
    }

    const int width, height;
    transom_scene scene{};
    transom_image target{};
    transom_color color{};

private:
    // Page-aligned, as framebuffers are.
    void *noise(std::size_t size)
    {
        const std::size_t whole_pages = (size + 4095) & ~std::size_t{4095};
        auto *const words = static_cast<std::uint64_t *>(std::aligned_alloc(4096, whole_pages));

        if (!words)
            throw std::bad_alloc();
        std::generate_n(words, whole_pages / sizeof(*words), std::ref(random_));
        return buffers_.emplace_back(words);
    }

    std::mt19937_64 random_;
    std::vector<void *> buffers_;
    std::vector<pixman_image_t *> pictures_;
    void *scratch_;
};

// Each of these sets the scene, and returns the peer's ways to draw it.

Ways opaque(Stage &stage)
{
    const transom_plane from = stage.add(Format::xrgb8888).planes[0], to = stage.target.planes[0];
    return {[=] { std::memcpy(to.data, from.data, to.size); }};
}

Ways translucent(Stage &stage)
{
    const Work below = stage.pixman_draws(
        PIXMAN_OP_SRC, stage.for_pixman(stage.add(Format::xrgb8888), PIXMAN_x8r8g8b8));
    const Work above = stage.pixman_draws(
        PIXMAN_OP_OVER, stage.for_pixman(stage.add(Format::argb8888), PIXMAN_a8r8g8b8));

    return {[=] {
        below();
        above();
    }};
}

Ways from_rgb565(Stage &stage)
{
    return {stage.pixman_draws(PIXMAN_OP_SRC,
                               stage.for_pixman(stage.add(Format::rgb565), PIXMAN_r5g6b5))};
}

Ways from_nv12(Stage &stage)
{
    return {[&, from = stage.add(Format::nv12)] {
        libyuv::NV12ToARGB(PLANE(from, 0), PLANE(from, 1), PLANE(stage.target, 0), stage.width,
                           stage.height);
    }};
}

Ways from_yuyv(Stage &stage)
{
    return {[&, from = stage.add(Format::yuyv)] {
        libyuv::YUY2ToARGB(PLANE(from, 0), PLANE(stage.target, 0), stage.width, stage.height);
    }};
}

Ways to_nv12(Stage &stage)
{
    return {[&, from = stage.add(Format::xrgb8888)] {
        libyuv::ARGBToNV12(PLANE(from, 0), PLANE(stage.target, 0), PLANE(stage.target, 1),
                           stage.width, stage.height);
    }};
}

// pixman has several routes for this, and is given its fastest: alpha kept, edges padded.
Ways bilinear(Stage &stage)
{
    const transom_layer &layer =
        stage.add(Format::argb8888, stage.width * 2 / 3, stage.height * 2 / 3);
    pixman_image_t *const source = stage.for_pixman(layer.image, PIXMAN_a8r8g8b8);
    constexpr pixman_fixed_t step = (2 * pixman_fixed_1 + 1) / 3;
    pixman_transform transform;

    pixman_transform_init_scale(&transform, step, step);
    pixman_image_set_transform(source, &transform);
    pixman_image_set_filter(source, PIXMAN_FILTER_BILINEAR, nullptr, 0);
    pixman_image_set_repeat(source, PIXMAN_REPEAT_PAD);
    return {stage.pixman_draws(PIXMAN_OP_SRC, source)};
}

Ways turned(Stage &stage)
{
    transom_layer &layer = stage.add(Format::xrgb8888, stage.height, stage.width);

    layer.rotation = TRANSOM_ROTATE_270;
    return {[&, from = layer.image] {
        libyuv::ARGBRotate(PLANE(from, 0), PLANE(stage.target, 0), stage.height, stage.width,
                           libyuv::kRotate90);
    }};
}

Ways reflected(Stage &stage)
{
    transom_layer &layer = stage.add(Format::xrgb8888, stage.width, stage.height);

    layer.rotation |= TRANSOM_REFLECT_X;
    return {[&, from = layer.image] {
        libyuv::ARGBMirror(PLANE(from, 0), PLANE(stage.target, 0), stage.width, stage.height);
    }};
}

// libyuv may scale first or last, and turn as YUV or as RGB.
template <int numerator, int denominator>
Ways nv12_turned_and_scaled(Stage &stage)
{
    const int width = stage.width, height = stage.height;
    const int columns = height * numerator / denominator, rows = width * numerator / denominator;
    transom_layer &layer = stage.add(Format::nv12, columns, rows);
    const transom_image from = layer.image, to = stage.target;
    const transom_image scaled = stage.image(Format::nv12, height, width);
    const transom_image scaled_rgb = stage.image(Format::argb8888, height, width);
    const transom_image turned = stage.image(Format::yuv420, rows, columns);
    const transom_image turned_rgb = stage.image(Format::argb8888, rows, columns);
    const transom_image both = stage.image(Format::yuv420, width, height);

    const auto scale = [=] {
        libyuv::NV12Scale(PLANE(from, 0), PLANE(from, 1), columns, rows, PLANE(scaled, 0),
                          PLANE(scaled, 1), height, width, libyuv::kFilterBilinear);
    };
    const auto turn = [](const transom_image &in, const transom_image &out) {
        libyuv::NV12ToI420Rotate(PLANE(in, 0), PLANE(in, 1), PLANE(out, 0), PLANE(out, 1),
                                 PLANE(out, 2), static_cast<int>(in.width),
                                 static_cast<int>(in.height), libyuv::kRotate90);
    };
    const auto convert = [](const transom_image &in, const transom_image &out) {
        libyuv::I420ToARGB(PLANE(in, 0), PLANE(in, 1), PLANE(in, 2), PLANE(out, 0),
                           static_cast<int>(in.width), static_cast<int>(in.height));
    };

    layer.rotation = TRANSOM_ROTATE_270;
    return {[=] {
                scale();
                turn(scaled, both);
                convert(both, to);
            },
            [=] {
                scale();
                libyuv::NV12ToARGB(PLANE(scaled, 0), PLANE(scaled, 1), PLANE(scaled_rgb, 0), height,
                                   width);
                libyuv::ARGBRotate(PLANE(scaled_rgb, 0), PLANE(to, 0), height, width,
                                   libyuv::kRotate90);
            },
            [=] {
                turn(from, turned);
                libyuv::I420Scale(PLANE(turned, 0), PLANE(turned, 1), PLANE(turned, 2), rows,
                                  columns, PLANE(both, 0), PLANE(both, 1), PLANE(both, 2), width,
                                  height, libyuv::kFilterBilinear);
                convert(both, to);
            },
            [=] {
                turn(from, turned);
                convert(turned, turned_rgb);
                libyuv::ARGBScale(PLANE(turned_rgb, 0), rows, columns, PLANE(to, 0), width, height,
                                  libyuv::kFilterBilinear);
            }};
}

void set_color(Stage &stage, bool with_degamma, bool with_matrix, bool with_gamma)
{
    constexpr double sepia[9] = {0.39, 0.77, 0.19, 0.35, 0.69, 0.17, 0.27, 0.53, 0.13};
    std::uint16_t degamma[TRANSOM_LUT_SIZE][4], gamma[TRANSOM_LUT_SIZE][4];
    std::uint64_t ctm[9];

    for (int i = 0; i < TRANSOM_LUT_SIZE; i++) {
        std::ranges::fill(degamma[i], std::lround(65535 * std::pow(i / 255.0, 2.2)));
        std::ranges::fill(gamma[i], std::lround(65535 * std::pow(i / 255.0, 1 / 2.2)));
    }
    std::ranges::transform(sepia, ctm,
                           [](double factor) { return std::llround(std::ldexp(factor, 32)); });
    transom_color_load(&stage.color, with_degamma ? degamma : nullptr, with_matrix ? ctm : nullptr,
                       with_gamma ? gamma : nullptr);
    stage.scene.color = &stage.color;
}

Ways with_gamma(Stage &stage)
{
    set_color(stage, false, false, true);
    return opaque(stage);
}

Ways with_matrix(Stage &stage)
{
    set_color(stage, false, true, false);
    return opaque(stage);
}

struct Contest {
    const char *scene;
    const char *peer;
    Ways (*set_up)(Stage &);
    Format target;
    double goal; // the peer's time over ours
};

constexpr Contest contests[] = {
    {"one opaque plane", "memcpy", opaque, Format::xrgb8888, 1 / 1.15},
    {"plus a translucent overlay", "pixman", translucent, Format::xrgb8888, 2},
    {"RGB565 source", "pixman", from_rgb565, Format::xrgb8888, 2},
    {"NV12 source", "libyuv", from_nv12, Format::xrgb8888, 1},
    {"YUYV source", "libyuv", from_yuyv, Format::xrgb8888, 1},
    {"NV12 target", "libyuv", to_nv12, Format::nv12, 1},
    {"bilinear, from 2/3 size", "pixman", bilinear, Format::xrgb8888, 1.5},
    {"a quarter turn", "libyuv", turned, Format::xrgb8888, 1},
    {"a reflection", "libyuv", reflected, Format::xrgb8888, 1},
    {"NV12 turned and halved", "libyuv", nv12_turned_and_scaled<2, 1>, Format::xrgb8888, 1},
    {"NV12 turned, from 4/3 size", "libyuv", nv12_turned_and_scaled<4, 3>, Format::xrgb8888, 1},
    {"NV12 turned, from 2/3 size", "libyuv", nv12_turned_and_scaled<2, 3>, Format::xrgb8888, 1},
    {"gamma", "memcpy", with_gamma, Format::xrgb8888, 1 / 3.0},
    {"a matrix", "memcpy", with_matrix, Format::xrgb8888, 1 / 4.0},
};

// These have no peer. They show how long a band can take where the vector code does not reach.

void nearest_with_gamma(Stage &stage)
{
    stage.add(Format::xrgb8888, stage.width / 2, stage.height / 2).filter = TRANSOM_FILTER_NEAREST;
    set_color(stage, false, false, true);
}

void each_color_step(Stage &stage)
{
    stage.add(Format::xrgb8888);
    set_color(stage, true, true, true);
}

void deep(Stage &stage)
{
    stage.add(Format::p010);
}

void deep_and_scaled(Stage &stage)
{
    stage.add(Format::p010, stage.width * 2 / 3, stage.height * 2 / 3);
}

struct Exercise {
    const char *scene;
    void (*set_up)(Stage &);
    Format target;
};

constexpr Exercise exercises[] = {
    {"nearest, doubled, and gamma", nearest_with_gamma, Format::xrgb8888},
    {"degamma, matrix and gamma", each_color_step, Format::xrgb8888},
    {"P010 to 10 bits", deep, Format::xrgb2101010},
    {"the same, from 2/3 size", deep_and_scaled, Format::xrgb2101010},
};

// The thread's own time, which leaves out that of other programs on a busy machine.
double cpu_milliseconds()
{
    timespec now = {};

    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return 1e3 * static_cast<double>(now.tv_sec) + 1e-6 * static_cast<double>(now.tv_nsec);
}

// The first frame leaves the caches as this side likes them, and is not counted.
void take_turn(const Work &work, std::vector<double> &milliseconds)
{
    work();
    for (int frame = 0; frame < frames_per_turn; frame++) {
        const double start = cpu_milliseconds();
        work();
        milliseconds.push_back(cpu_milliseconds() - start);
    }
}

double median(std::vector<double> values)
{
    std::ranges::sort(values);
    return values[values.size() / 2];
}

const Work &fastest(const Ways &ways)
{
    return *std::ranges::min_element(ways, {}, [](const Work &way) {
        std::vector<double> times;
        take_turn(way, times);
        return median(times);
    });
}

void print_ours(const char *scene, const Stage &stage, double milliseconds, transom_isa isa)
{
    std::printf("%-27s %4dx%-4d %7.2f %7.0f", scene, stage.width, stage.height, milliseconds,
                1000 * milliseconds * static_cast<double>(area(stage.band(isa))) / stage.width /
                    stage.height);
}

void run(const Contest &contest, int width, int height, transom_isa isa)
{
    Stage stage(width, height, contest.target);
    const Work peer = fastest(contest.set_up(stage));
    std::vector<double> our_times, peer_times;

    for (int round = 0; round < rounds; round++) {
        take_turn([&] { stage.compose(isa); }, our_times);
        take_turn(peer, peer_times);
    }

    const double ours = median(our_times), theirs = median(peer_times);
    print_ours(contest.scene, stage, ours, isa);
    std::printf("  %s %7.2f %6.2fx %5.2fx  %s\n", contest.peer, theirs, theirs / ours, contest.goal,
                theirs / ours >= contest.goal ? "met" : "MISSED");
}

void run(const Exercise &exercise, int width, int height, transom_isa isa)
{
    Stage stage(width, height, exercise.target);
    std::vector<double> times;

    exercise.set_up(stage);
    take_turn([&] { stage.compose(isa); }, times);
    print_ours(exercise.scene, stage, median(times), isa);
    std::putchar('\n');
}

struct InstructionSet {
    std::string_view name;
    transom_isa isa;
};

// The best comes first.
std::vector<InstructionSet> instruction_sets()
{
    std::vector<InstructionSet> sets;

#if defined(__x86_64__)
    if (__builtin_cpu_supports("avx2"))
        sets.push_back({"avx2", TRANSOM_ISA_AVX2});
    sets.push_back({"sse2", TRANSOM_ISA_SSE2});
#elif defined(__aarch64__)
    sets.push_back({"neon", TRANSOM_ISA_NEON});
#endif
    sets.push_back({"scalar", TRANSOM_ISA_SCALAR});
    return sets;
}

} // namespace

int main(int argc, char **argv)
{
    const std::vector<InstructionSet> sets = instruction_sets();
    const auto chosen =
        argc > 1 ? std::ranges::find(sets, argv[1], &InstructionSet::name) : sets.begin();

    const auto wanted = [&](std::string_view scene) {
        return argc < 3 || scene.find(argv[2]) != std::string_view::npos;
    };

    if (argc > 3 || chosen == sets.end()) {
        std::fprintf(stderr, "usage: %s [ISA [PART OF A SCENE'S NAME]]\nThis CPU has:", argv[0]);
        for (const InstructionSet &set : sets)
            std::fprintf(stderr, " %s", set.name.data());
        std::fputc('\n', stderr);
        return 2;
    }

    std::printf("The compositor on the host, one thread, %s: median CPU times\n",
                chosen->name.data());
    std::printf("%-27s %-9s %7s %7s  %-6s %7s %7s %6s\n", "scene", "size", "ms", "us/band", "peer",
                "ms", "speed", "goal");
    for (const int scale : {1, 2})
        for (const Contest &contest : contests)
            if (wanted(contest.scene))
                run(contest, 1920 * scale, 1080 * scale, chosen->isa);
    for (const int scale : {1, 2})
        for (const Exercise &exercise : exercises)
            if (wanted(exercise.scene))
                run(exercise, 1920 * scale, 1080 * scale, chosen->isa);
}
