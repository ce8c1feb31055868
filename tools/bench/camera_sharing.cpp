// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// The processor time that the daemon spends on one frame for four guests at 720p, beside the same
// conversions as bare calls to libyuv.

#include <cstring>
#include <ctime>
#include <list>

#include <libyuv.h>

#include "backend/camera/jpeg_encoder.hpp"
#include "tests/host/camera/webcam.hpp"

using namespace transom::test;

namespace {

using Bytes = std::vector<std::uint8_t>;
using Buffers = std::array<std::uint8_t *, 4>;

constexpr int width = 1280, height = 720, luma = width * height, half = width / 2;
constexpr FrameRate rate{30, 1};
constexpr unsigned rounds = 300;
constexpr double goal = 1.2;

// Gradients with a sensor's noise, which is what makes a webcam's JPEG slow to decode.
Bytes picture(std::size_t bytes_per_pixel)
{
    Bytes bytes(luma * bytes_per_pixel);
    std::uint32_t noise = 1;
    for (std::size_t at = 0; at < bytes.size(); at++) {
        noise = noise * 1664525 + 1013904223;
        bytes[at] = 64 + at / bytes_per_pixel % width / 10 + (noise >> 28);
    }
    return bytes;
}

Bytes jpeg_picture()
{
    Bytes pixels = picture(3), jpeg;
    JpegEncoder encoder(width, height, jpeg);
    // Webcams send 4:2:2.
    encoder.get()->comp_info[0].v_samp_factor = 1;
    jpeg_start_compress(encoder.get(), TRUE);
    for (std::size_t y = 0; y < height; y++) {
        JSAMPROW row = &pixels[y * width * 3];
        jpeg_write_scanlines(encoder.get(), &row, 1);
    }
    jpeg_finish_compress(encoder.get());
    return jpeg;
}

void from_yuyv(const Bytes &frame, const Buffers &to)
{
    std::memcpy(to[0], frame.data(), frame.size());
    libyuv::YUY2ToNV12(frame.data(), 2 * width, to[1], width, to[1] + luma, width, width, height);
    libyuv::YUY2ToI420(frame.data(), 2 * width, to[2], width, to[2] + luma, half,
                       to[2] + luma * 5 / 4, half, width, height);
    libyuv::YUY2ToARGB(frame.data(), 2 * width, to[3], 4 * width, width, height);
}

// It decodes into one guest's buffer and reads that back, and leaves the colours in JPEG's range.
// The daemon may do neither.
void from_jpeg(const Bytes &frame, const Buffers &to)
{
    std::uint8_t *const y = to[2], *const u = y + luma, *const v = u + luma / 4;
    std::memcpy(to[0], frame.data(), frame.size());
    libyuv::MJPGToI420(frame.data(), frame.size(), y, width, u, half, v, half, width, height, width,
                       height);
    libyuv::I420ToNV12(y, width, u, half, v, half, to[1], width, to[1] + luma, width, width,
                       height);
    libyuv::I420ToYUY2(y, width, u, half, v, half, to[3], 2 * width, width, height);
}

double milliseconds_of(const Callback &work)
{
    const auto now = [] {
        timespec time{};
        clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
        return double(time.tv_sec) * 1e3 + double(time.tv_nsec) / 1e6;
    };
    const double start = now();
    work();
    return now() - start;
}

double median(std::vector<double> times)
{
    std::ranges::sort(times);
    return times[times.size() / 2];
}

// The camera has the first format.
void compare(const std::array<std::uint32_t, 4> &fourccs, const Bytes &frame,
             void (*peer)(const Bytes &, const Buffers &))
{
    Webcam webcam;
    webcam.modes = {{{fourccs[0], width, height}, rate}};
    EventLoop loop;
    SharedCamera camera(loop, opener_of(webcam));
    std::list<StreamingGuest> guests;
    Buffers buffers{};
    std::string names;
    for (std::size_t i = 0; i < fourccs.size(); i++) {
        auto &guest = guests.emplace_back(camera, CameraMode{{fourccs[i], width, height}, rate});
        buffers[i] = reinterpret_cast<std::uint8_t *>(guest.buffer.data());
        names += " " + format_label(fourccs[i]).value_or("");
    }

    std::vector<double> ours, theirs;
    for (unsigned round = 0; round < rounds; round++) {
        ours.push_back(milliseconds_of([&] { webcam.send(std::as_bytes(std::span(frame))); }));
        theirs.push_back(milliseconds_of([&] { peer(frame, buffers); }));
    }
    for (const StreamingGuest &guest : guests)
        if (guest.sequences.size() != rounds || guest.used == 0)
            throw Error(EIO, "a guest did not get every frame");
    std::printf("%.4s to%s: %.2f ms a frame, libyuv alone %.2f ms: %.2f times (the goal is %.1f)\n",
                &names[1], names.c_str(), median(ours), median(theirs),
                median(ours) / median(theirs), goal);
}

} // namespace

int main()
try {
    compare({V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_YUV420, V4L2_PIX_FMT_XBGR32},
            picture(2), from_yuyv);
    compare({V4L2_PIX_FMT_MJPEG, V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_YUV420, V4L2_PIX_FMT_YUYV},
            jpeg_picture(), from_jpeg);
} catch (const std::exception &error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
}
