// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/camera/source.hpp"

namespace transom::backend {

// Colour bars over a grey ramp, with a square that moves along a track between them. A frame
// depends only on its format, its number and the controls.
class TestCard {
public:
    // The square crosses the picture in this many frames.
    static constexpr std::uint32_t period = 64;
    using Controls = std::array<std::int64_t, XENCAMERA_MAX_CTRL>;
    static constexpr Controls neutral{128, 128, 128, 0};

    static std::vector<CameraPicture> pictures();
    // Of one of those pictures.
    static CameraFormat format_of(CameraPicture picture);

    explicit TestCard(CameraPicture picture);

    // The frame lasts until the next call.
    CameraFrame draw(std::uint32_t number, const Controls &controls);

private:
    struct Colour {
        std::uint8_t y, cb, cr;
    };

    [[nodiscard]] std::vector<Colour> row_of(unsigned band, std::uint32_t number,
                                             const Controls &controls) const;
    void paint(const std::vector<Colour> &row, std::uint32_t top, std::uint32_t bottom);
    void compress();

    CameraFormat format_;
    std::array<std::vector<std::uint8_t>, 2> planes_;
    std::vector<std::uint8_t> jpeg_;
    std::optional<Controls> painted_with_;
};

} // namespace transom::backend
