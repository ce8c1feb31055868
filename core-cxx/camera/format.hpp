// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// From what a backend says of its frames to what user space is told.
#pragma once

#include "core-cxx/camera/cameraif.hpp"
#include "core-cxx/camera/pixel_format.hpp"

namespace transom::camera {

using Format = transom_camera_format;

inline constexpr std::uint32_t max_frame_size = 256U << 20;

// Each returns null, or why the answer is invalid.
[[nodiscard]] const char *check_config(const Config &config);
[[nodiscard]] const char *check_layout(Picture picture, const Layout &layout);

// The rest takes only what has passed those checks.

// The likeliest layout of a picture that the backend has not laid out for us.
Layout guess_layout(Picture picture);

Format describe(const Config &config, const Layout &layout, bool unpadded);

// Whether a frame in this layout can be put into a buffer of this format.
bool fits(const Format &format, Picture picture, const Layout &layout);

// The bytes in all planes of a picture, given the first plane's stride.
std::uint64_t image_size(const PixelFormat &pixels, std::uint32_t height, std::uint64_t stride);

} // namespace transom::camera
