// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "tests/clients/kms/buffer.hpp"

#include <drm_fourcc.h>
#include <fcntl.h>
#include <linux/udmabuf.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/syscall.h>

#include <array>
#include <cstring>

namespace transom::kms {

struct Format {
    std::string_view name;
    std::uint32_t fourcc;
    std::uint32_t pixel_bytes; // in the first plane
    std::uint32_t block_width; // pixels that share their bytes in the first plane
    std::uint32_t chroma_planes;
    std::uint32_t across = 2, down = 2; // the pixels that share a sample of those
    std::uint32_t pixels_in_byte = 1;
};

namespace {

constexpr std::array formats{
    Format{"XRGB8888", DRM_FORMAT_XRGB8888, 4, 1, 0},
    Format{"ARGB8888", DRM_FORMAT_ARGB8888, 4, 1, 0},
    Format{"XBGR8888", DRM_FORMAT_XBGR8888, 4, 1, 0},
    Format{"ABGR8888", DRM_FORMAT_ABGR8888, 4, 1, 0},
    Format{"XRGB2101010", DRM_FORMAT_XRGB2101010, 4, 1, 0},
    Format{"RGB888", DRM_FORMAT_RGB888, 3, 1, 0},
    Format{"RGB565", DRM_FORMAT_RGB565, 2, 1, 0},
    Format{"XRGB1555", DRM_FORMAT_XRGB1555, 2, 1, 0},
    Format{"YUYV", DRM_FORMAT_YUYV, 2, 2, 0},
    Format{"UYVY", DRM_FORMAT_UYVY, 2, 2, 0},
    Format{"NV12", DRM_FORMAT_NV12, 1, 1, 1},
    Format{"YUV420", DRM_FORMAT_YUV420, 1, 1, 2},
    Format{"BGRA8888", DRM_FORMAT_BGRA8888, 4, 1, 0},
    Format{"RGBA8888", DRM_FORMAT_RGBA8888, 4, 1, 0},
    Format{"BGR888", DRM_FORMAT_BGR888, 3, 1, 0},
    Format{"BGR565", DRM_FORMAT_BGR565, 2, 1, 0},
    Format{"XRGB16161616", DRM_FORMAT_XRGB16161616, 8, 1, 0},
    Format{"ARGB16161616", DRM_FORMAT_ARGB16161616, 8, 1, 0},
    Format{"XBGR16161616", DRM_FORMAT_XBGR16161616, 8, 1, 0},
    Format{"ABGR16161616", DRM_FORMAT_ABGR16161616, 8, 1, 0},
    Format{"R1", DRM_FORMAT_R1, 1, 1, 0, 1, 1, 8},
    Format{"R2", DRM_FORMAT_R2, 1, 1, 0, 1, 1, 4},
    Format{"R4", DRM_FORMAT_R4, 1, 1, 0, 1, 1, 2},
    Format{"R8", DRM_FORMAT_R8, 1, 1, 0},
    Format{"NV21", DRM_FORMAT_NV21, 1, 1, 1},
    Format{"NV16", DRM_FORMAT_NV16, 1, 1, 1, 2, 1},
    Format{"NV61", DRM_FORMAT_NV61, 1, 1, 1, 2, 1},
    Format{"NV24", DRM_FORMAT_NV24, 1, 1, 1, 1, 1},
    Format{"NV42", DRM_FORMAT_NV42, 1, 1, 1, 1, 1},
    Format{"YVU420", DRM_FORMAT_YVU420, 1, 1, 2},
    Format{"YUV422", DRM_FORMAT_YUV422, 1, 1, 2, 2, 1},
    Format{"YVU422", DRM_FORMAT_YVU422, 1, 1, 2, 2, 1},
    Format{"YUV444", DRM_FORMAT_YUV444, 1, 1, 2, 1, 1},
    Format{"YVU444", DRM_FORMAT_YVU444, 1, 1, 2, 1, 1},
    Format{"P010", DRM_FORMAT_P010, 2, 1, 1},
    Format{"P012", DRM_FORMAT_P012, 2, 1, 1},
    Format{"P016", DRM_FORMAT_P016, 2, 1, 1},
};

const Format &find_format(const std::string &name)
{
    for (const Format &format : formats)
        if (format.name == name)
            return format;
    throw Misuse{"no format is called " + name};
}

template <typename Number>
Number round_up(Number value, Number step)
{
    return (value + step - 1) / step * step;
}

Descriptor create_udmabuf(std::size_t size)
{
    const Descriptor memory(require(memfd_create("kms", MFD_ALLOW_SEALING), "create a memfd"));
    require(ftruncate(memory.get(), static_cast<off_t>(size)), "size a memfd");
    require(fcntl(memory.get(), F_ADD_SEALS, F_SEAL_SHRINK), "seal a memfd");

    const Descriptor device(require(open("/dev/udmabuf", O_RDWR | O_CLOEXEC), "open udmabuf"));
    udmabuf_create request{.memfd = static_cast<std::uint32_t>(memory.get()),
                           .flags = UDMABUF_FLAGS_CLOEXEC,
                           .offset = 0,
                           .size = size};
    return Descriptor(require(ioctl(device.get(), UDMABUF_CREATE, &request), "create a udmabuf"));
}

} // namespace

Handle &Handle::operator=(Handle &&other) noexcept
{
    std::swap(card_, other.card_);
    std::swap(handle_, other.handle_);
    return *this;
}

Handle::~Handle()
{
    if (handle_ != 0)
        drmCloseBufferHandle(card_, handle_);
}

Handle Handle::create_dumb(int card, std::uint32_t width, std::uint32_t height, std::uint32_t bits,
                           std::uint32_t *pitch)
{
    drm_mode_create_dumb request{};
    request.width = width;
    request.height = height;
    request.bpp = bits;
    require(drmIoctl(card, DRM_IOCTL_MODE_CREATE_DUMB, &request), "create a dumb buffer");
    if (pitch)
        *pitch = request.pitch;
    return {card, request.handle};
}

Handle Handle::import(int card, const Descriptor &dma_buf)
{
    std::uint32_t handle = 0;
    require(drmPrimeFDToHandle(card, dma_buf.get(), &handle), "import a dma-buf");
    return {card, handle};
}

Descriptor Handle::export_dma_buf() const
{
    Descriptor dma_buf;
    require(drmPrimeHandleToFD(card_, handle_, DRM_CLOEXEC | DRM_RDWR, dma_buf.address()),
            "export a dma-buf");
    return dma_buf;
}

Buffer::Buffer(const Card &card, const Command &command)
    : card_(card.fd()), format_(find_format(command.word(3)))
{
    const auto size = to_numbers(command.word(2), 'x', 2);
    const std::string source = command.text_option("source", "dumb");
    width_ = size[0];
    height_ = size[1];

    // The usual way, which is the only one that every driver shows correctly.
    if (source == "dumb" && format_.chroma_planes == 0 && !command.has_option("pitch") &&
        !command.has_option("offset")) {
        std::uint32_t pitch = 0;
        handle_ = Handle::create_dumb(card_, round_up(width_, format_.block_width), height_,
                                      format_.pixel_bytes * 8 / format_.pixels_in_byte, &pitch);
        lay_out(pitch, 0);
    } else {
        lay_out(command.option("pitch", 0), command.option("offset", 0));
        allocate(source);
    }
    add_framebuffer();
}

Buffer::~Buffer()
{
    if (mapping_)
        munmap(mapping_, size_);
    if (id_ != 0)
        drmModeRmFB(card_, id_);
}

// Chroma planes follow the first, and have as much padding as it has.
void Buffer::lay_out(std::uint32_t pitch, std::uint32_t offset)
{
    const std::uint32_t row_bytes = round_up(width_, format_.block_width * format_.pixels_in_byte) *
                                    format_.pixel_bytes / format_.pixels_in_byte;
    const std::uint32_t padding = pitch != 0 ? pitch - row_bytes : 0;
    const auto add = [&](std::uint32_t bytes, std::uint32_t rows) {
        planes_.push_back({offset, bytes + padding, bytes, rows});
        offset += (bytes + padding) * rows;
    };

    add(row_bytes, height_);
    for (std::uint32_t plane = 0; plane < format_.chroma_planes; ++plane)
        add(round_up(width_, format_.across) / format_.across * (2 / format_.chroma_planes) *
                format_.pixel_bytes,
            round_up(height_, format_.down) / format_.down);
    size_ = round_up<std::size_t>(offset, getpagesize());
}

void Buffer::allocate(const std::string &source)
{
    const std::uint32_t page = getpagesize();

    if (source == "dumb" || source == "export") {
        handle_ = Handle::create_dumb(card_, page / 4, size_ / page, 32);
        if (source == "export")
            dma_buf_ = handle_.export_dma_buf();
        return;
    }
    if (source == "udmabuf") {
        dma_buf_ = create_udmabuf(size_);
    } else if (source.starts_with("fd:")) {
        const auto owner = to_numbers(source.substr(3), ',', 2);
        const Descriptor process(static_cast<int>(syscall(SYS_pidfd_open, owner[0], 0)));
        dma_buf_ =
            Descriptor(static_cast<int>(syscall(SYS_pidfd_getfd, process.get(), owner[1], 0)));
        require(dma_buf_.get(), "borrow another process's dma-buf");
    } else {
        const Descriptor exporter = open_card(source);
        dma_buf_ = Handle::create_dumb(exporter.get(), page / 4, size_ / page, 32).export_dma_buf();
    }
    handle_ = Handle::import(card_, dma_buf_);
}

void Buffer::add_framebuffer()
{
    std::array<std::uint32_t, 4> handles{};
    std::array<std::uint32_t, 4> pitches{};
    std::array<std::uint32_t, 4> offsets{};
    for (std::size_t index = 0; index < planes_.size(); ++index) {
        handles[index] = handle_.get();
        pitches[index] = planes_[index].pitch;
        offsets[index] = planes_[index].offset;
    }
    require(drmModeAddFB2(card_, width_, height_, format_.fourcc, handles.data(), pitches.data(),
                          offsets.data(), &id_, 0),
            "add a framebuffer");
}

void Buffer::remove_framebuffer()
{
    require(drmModeRmFB(card_, std::exchange(id_, 0)), "remove a framebuffer");
}

std::span<std::byte> Buffer::memory()
{
    if (!mapping_) {
        const bool shared = dma_buf_.get() >= 0;
        drm_mode_map_dumb request{.handle = handle_.get(), .pad = 0, .offset = 0};
        if (!shared)
            require(drmIoctl(card_, DRM_IOCTL_MODE_MAP_DUMB, &request), "locate a dumb buffer");

        void *address = mmap(nullptr, size_, PROT_READ | PROT_WRITE, MAP_SHARED,
                             shared ? dma_buf_.get() : card_, static_cast<off_t>(request.offset));
        require(address == MAP_FAILED ? -1 : 0, "map a buffer");
        mapping_ = static_cast<std::byte *>(address);
    }
    return {mapping_, size_};
}

std::vector<std::span<std::byte>> Buffer::rows()
{
    std::vector<std::span<std::byte>> rows;
    for (const Plane &plane : planes_)
        for (std::size_t y = 0; y < plane.rows; ++y)
            rows.push_back(memory().subspan(plane.offset + y * plane.pitch, plane.row_bytes));
    return rows;
}

// Noise that is cheap enough for an interpreted CPU. pattern() in pixels.py is its twin.
void Buffer::draw_pattern(std::uint32_t seed)
{
    std::uint32_t row_number = 0;
    for (const std::span<std::byte> row : rows()) {
        std::uint32_t state = (seed * 0x10001 + ++row_number) * 0x85ebca6b;
        state = (state ^ state >> 13) * 0xc2b2ae35;
        const auto next = [&state] {
            state += 0x9e3779b1;
            return state ^ state >> 15;
        };

        std::size_t at = 0;
        for (; at + 4 <= row.size(); at += 4) {
            const std::uint32_t word = next();
            std::memcpy(row.data() + at, &word, 4);
        }
        const std::uint32_t last = next();
        std::memcpy(row.data() + at, &last, row.size() - at);
    }
}

void Buffer::draw_rectangle(std::span<const std::int64_t> x_y_width_height, std::uint64_t pixel)
{
    const std::int64_t x = x_y_width_height[0];
    const std::int64_t y = x_y_width_height[1];
    const std::int64_t width = x_y_width_height[2];
    const std::int64_t height = x_y_width_height[3];
    if (x < 0 || y < 0 || width < 0 || x + width > width_ || y + height > height_)
        throw Misuse{"the rectangle is not inside the buffer"};

    std::vector<std::byte> row(width * format_.pixel_bytes);
    for (std::size_t at = 0; at < row.size(); at += format_.pixel_bytes)
        std::memcpy(&row[at], &pixel, format_.pixel_bytes);

    std::byte *left = memory().data() + planes_[0].offset + x * format_.pixel_bytes;
    for (std::int64_t line = y; line < y + height; ++line)
        std::memcpy(left + line * planes_[0].pitch, row.data(), row.size());
}

} // namespace transom::kms
