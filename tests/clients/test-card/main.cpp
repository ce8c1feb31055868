// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// test-card FOURCC WIDTH HEIGHT: the CRC of each frame of the test card, straight from the source.
// A line has the CRC with the rows' padding, and then without it.

#include <cstdio>
#include <cstring>

#include <zlib.h>

#include "backend/camera/test_card.hpp"

using namespace transom::backend;

int main(int argc, char **argv)
{
    if (argc != 4)
        return 2;
    const auto number = [argv](int index) { return std::uint32_t(std::stoul(argv[index])); };
    const CameraPicture picture{number(1), number(2), number(3)};
    const auto layout = TestCard::format_of(picture).layout;
    TestCard card(picture);

    for (std::uint32_t sequence = 0; sequence < TestCard::period; sequence++) {
        const CameraFrame frame = card.draw(sequence, TestCard::neutral);
        uLong padded = 0;
        uLong tight = 0;
        for (unsigned plane = 0; plane < layout.num_planes; plane++) {
            const auto *bytes = reinterpret_cast<const Bytef *>(frame.planes.at(plane).data());
            const std::size_t stride = layout.plane_stride[plane];
            if (stride == 0)
                padded = tight = crc32_z(0, bytes, frame.planes[0].size());
            for (std::size_t y = 0; stride != 0 && y < picture.height / (plane + 1); y++) {
                padded = crc32_z(padded, bytes + y * stride, stride);
                tight = crc32_z(tight, bytes + y * stride, picture.width * 2 / layout.num_planes);
            }
        }
        std::printf("%lu %lu\n", padded, tight);
    }
}
