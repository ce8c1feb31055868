// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <compare>
#include <map>

#include "backend/camera/image.hpp"

namespace transom::backend {

// Puts one frame into a guest's buffer, and returns the bytes used. It never reads that buffer.
using FrameWriter = std::function<std::uint32_t(const WritablePlanes &)>;

// Whether frames can be converted to and from this picture.
bool is_convertible(CameraPicture picture);
// Whether frames in one format can be given to a guest that has the other.
bool can_serve(const CameraFormat &camera, const CameraFormat &guest);
bool is_jpeg(std::uint32_t fourcc);

// Turns a camera's frame into each guest's format. A frame is decoded once, and scaled and
// compressed once for each size, however many guests want it.
class FrameConverter {
public:
    // Both must outlive the writers.
    void set_frame(const CameraFormat &format, const CameraFrame &frame);

    // Whether prepare() has no work to do but to arrange a copy.
    [[nodiscard]] bool only_copies(const CameraFormat &target) const;
    // Does all but the last pass over the pixels, which is the writer's. It gives no writer for a
    // frame that is damaged or does not fit. A writer lasts until the next frame.
    FrameWriter prepare(const CameraFormat &target);

    void free_memory() { stages_.clear(); }

private:
    struct Shape {
        std::uint32_t width, height;
        bool full_range;

        auto operator<=>(const Shape &) const = default;
    };

    // The frame as I420 of one shape. Each number is that of the frame last put there.
    struct Stage {
        explicit Stage(Shape shape) : buffer(int(shape.width), int(shape.height)) {}

        I420Buffer buffer;
        std::uint64_t frame = 0;
        bool intact = false;
        std::vector<std::uint8_t> jpeg;
        std::uint64_t jpeg_frame = 0;
    };

    static Shape shape_of(const CameraFormat &format);
    [[nodiscard]] std::optional<CameraImage> source_image() const;
    [[nodiscard]] FrameWriter prepare_copy(const CameraFormat &target) const;
    FrameWriter prepare_jpeg(const CameraFormat &target);
    Stage *stage(Shape shape);
    bool fill(const I420Buffer &buffer, Shape shape);
    [[nodiscard]] bool decode(const CameraImage &to) const;

    const CameraFormat *format_ = nullptr;
    const CameraFrame *frame_ = nullptr;
    std::uint64_t frame_number_ = 0;
    std::map<Shape, Stage> stages_;
};

} // namespace transom::backend
