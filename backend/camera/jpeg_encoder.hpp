// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <cstdint>
#include <cstdio>
#include <vector>

#include <jpeglib.h>

#include "backend/base/pinned.hpp"

namespace transom::backend {

// libjpeg's compressor for YCbCr pixels, writing into a vector. Its errors throw Error.
class JpegEncoder : Pinned {
public:
    JpegEncoder(std::uint32_t width, std::uint32_t height, std::vector<std::uint8_t> &output);
    ~JpegEncoder() { jpeg_destroy_compress(&compressor_); }

    [[nodiscard]] j_compress_ptr get() { return &compressor_; }

private:
    static JpegEncoder &of(j_compress_ptr compressor);
    void grow_output();

    std::vector<std::uint8_t> &output_;
    jpeg_error_mgr errors_{};
    jpeg_destination_mgr destination_{};
    jpeg_compress_struct compressor_{};
};

} // namespace transom::backend
