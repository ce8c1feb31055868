// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/jpeg_encoder.hpp"

#include "backend/base/error.hpp"

namespace transom::backend {

JpegEncoder::JpegEncoder(std::uint32_t width, std::uint32_t height,
                         std::vector<std::uint8_t> &output)
    : output_(output)
{
    compressor_.err = jpeg_std_error(&errors_);
    errors_.error_exit = [](j_common_ptr) { throw Error(EIO, "cannot compress a frame"); };
    jpeg_create_compress(&compressor_);
    compressor_.client_data = this;

    output_.clear();
    destination_.init_destination = [](j_compress_ptr self) { of(self).grow_output(); };
    destination_.empty_output_buffer = [](j_compress_ptr self) -> boolean {
        of(self).grow_output();
        return TRUE;
    };
    destination_.term_destination = [](j_compress_ptr self) {
        of(self).output_.resize(of(self).output_.size() - self->dest->free_in_buffer);
    };
    compressor_.dest = &destination_;

    compressor_.image_width = width;
    compressor_.image_height = height;
    compressor_.input_components = 3;
    compressor_.in_color_space = JCS_YCbCr;
    jpeg_set_defaults(&compressor_);
}

JpegEncoder &JpegEncoder::of(j_compress_ptr compressor)
{
    return *static_cast<JpegEncoder *>(compressor->client_data);
}

void JpegEncoder::grow_output()
{
    constexpr std::size_t step = 65536;
    output_.resize(output_.size() + step);
    destination_.next_output_byte = &output_[output_.size() - step];
    destination_.free_in_buffer = step;
}

} // namespace transom::backend
