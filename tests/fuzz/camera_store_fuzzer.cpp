// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The XenStore nodes that describe a camera. Whatever is listed must be fit to show user space.

#include <memory>
#include <string>

#include "core-cxx/camera/catalog.hpp"
#include "core-cxx/camera/pixel_format.hpp"
#include "tests/fuzz/fuzzer.hpp"

namespace transom::test {
namespace {

using namespace camera;

std::string text_or(Input &input, std::string plausible)
{
    return input.one_in(4) ? input.ConsumeRandomLengthString(40) : std::move(plausible);
}

std::string pair(Input &input, const char *separator)
{
    const std::string first = std::to_string(input.number());
    return first + separator + std::to_string(input.number());
}

void add_mode(Catalog &catalog, Input &input)
{
    const std::string format =
        text_or(input, input.pick({"YUYV", "NV12", "NM12", "Y16-BE", "MJPG"}));
    const std::string resolution = text_or(input, pair(input, "x"));
    std::string rates = text_or(input, pair(input, "/"));

    for (std::uint32_t more = input.below(3); more > 0; more--)
        rates += "," + pair(input, "/");
    if (const char *const fault = catalog.add(format, resolution, rates))
        EXPECT(fault[0] != '\0');
}

void check_mode(const Catalog &catalog, Picture picture, Input &input)
{
    EXPECT(picture.width >= 1 && picture.width <= max_side);
    EXPECT(picture.height >= 1 && picture.height <= max_side);
    EXPECT(catalog.nearest(picture) == picture);
    EXPECT(!catalog.rates(picture).empty());
    for (const Fraction rate : catalog.rates(picture))
        EXPECT(is_valid(rate) && is_valid(catalog.nearest_rate(picture, rate)));

    const std::uint32_t numerator = input.number();
    EXPECT(is_valid(catalog.nearest_rate(picture, {numerator, input.number()})));
}

} // namespace

void fuzz(Input &input)
{
    const std::unique_ptr<Catalog> catalog(new Catalog);
    const Picture wanted = {input.number(), input.number(), input.number()};

    for (std::uint32_t modes = input.below(12); modes > 0; modes--)
        add_mode(*catalog, input);

    for (unsigned i = 0; const std::uint32_t code = catalog->fourcc_at(i); i++) {
        EXPECT(catalog->picture_at(code, 0) && contiguous_fourcc(code) == code);
        for (unsigned j = 0; const Picture *const picture = catalog->picture_at(code, j); j++)
            check_mode(*catalog, *picture, input);
        EXPECT(!catalog->rates(catalog->nearest(wanted)).empty());
    }
}

} // namespace transom::test
