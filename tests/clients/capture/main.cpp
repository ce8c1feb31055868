// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// capture DEVICE: a V4L2 client that takes one command a line, and answers "ok ..." or
// "error ERRNO". tests/system/camera/client.py has a method for each command.

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <ctime>
#include <functional>
#include <iostream>
#include <map>
#include <sstream>
#include <system_error>
#include <vector>

#include <fcntl.h>
#include <linux/udmabuf.h>
#include <linux/videodev2.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zlib.h>

namespace {

constexpr auto capture_type = V4L2_BUF_TYPE_VIDEO_CAPTURE;
// Surrounds each USERPTR buffer, and must survive.
constexpr unsigned char guard_byte = 0xa5;

template <class T>
T checked(T result)
{
    if (result == T(-1))
        throw std::system_error(errno, std::generic_category());
    return result;
}

std::int64_t now_ns()
{
    timespec now{};
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1'000'000'000 + now.tv_nsec;
}

template <class T>
T next(std::istream &words)
{
    T value{};
    words >> value;
    return value;
}

class Capture {
public:
    explicit Capture(const char *path) : fd_(checked(open(path, O_RDWR))) {}

    void run(const std::string &verb, std::istream &in, std::ostream &out)
    {
        const std::map<std::string, std::function<void()>> verbs{
            {"get", [&] { format(VIDIOC_G_FMT, in, out); }},
            {"try", [&] { format(VIDIOC_TRY_FMT, in, out); }},
            {"set", [&] { format(VIDIOC_S_FMT, in, out); }},
            {"rate", [&] { rate(in, out); }},
            {"start", [&] { start(in, out); }},
            {"stop", [&] { stop(); }},
            {"take", [&] { take(in, out); }},
            {"read", [&] { read_frames(in, out); }},
            {"poll", [&] { out << ' ' << wait_for(POLLIN, next<int>(in)); }},
            {"crc", [&] { out << ' ' << crc_of(buffers_.at(next<unsigned>(in))); }},
            {"save", [&] { save(in); }},
            {"export", [&] { export_buffer(in, out); }},
            {"guards", [&] { out << ' ' << std::ranges::all_of(buffers_, guards_are_intact); }},
            {"control", [&] { control(in, out); }},
            {"subscribe", [&] { subscribe(in); }},
            {"event", [&] { event(in, out); }},
        };
        verbs.at(verb)();
    }

private:
    struct Buffer {
        unsigned char *mapping = nullptr;
        std::size_t mapped = 0;
        std::size_t offset = 0;
        std::size_t size = 0;
        std::size_t used = 0;
        int dmabuf = -1;
    };

    void ask(unsigned long request, void *argument) const
    {
        checked(ioctl(fd_, request, argument));
    }

    [[nodiscard]] int wait_for(short events, int milliseconds) const
    {
        pollfd interest{fd_, events, 0};
        checked(poll(&interest, 1, milliseconds));
        return interest.revents;
    }

    [[nodiscard]] std::size_t frame_size() const
    {
        v4l2_format format{capture_type, {}};
        ask(VIDIOC_G_FMT, &format);
        return format.fmt.pix.sizeimage;
    }

    void format(unsigned long request, std::istream &in, std::ostream &out) const
    {
        v4l2_format format{capture_type, {}};
        v4l2_pix_format &pix = format.fmt.pix;
        in >> pix.pixelformat >> pix.width >> pix.height;
        ask(request, &format);
        for (const auto value :
             {pix.pixelformat, pix.width, pix.height, pix.bytesperline, pix.sizeimage,
              pix.colorspace, pix.xfer_func, pix.ycbcr_enc, pix.quantization})
            out << ' ' << value;
    }

    void rate(std::istream &in, std::ostream &out) const
    {
        v4l2_streamparm parameters{capture_type, {}};
        v4l2_fract &interval = parameters.parm.capture.timeperframe;
        in >> interval.denominator >> interval.numerator;
        ask(in ? VIDIOC_S_PARM : VIDIOC_G_PARM, &parameters);
        out << ' ' << interval.denominator << ' ' << interval.numerator;
    }

    [[nodiscard]] v4l2_buffer describe(unsigned index) const
    {
        v4l2_buffer buffer{};
        buffer.index = index;
        buffer.type = capture_type;
        buffer.memory = memory_;
        return buffer;
    }

    [[nodiscard]] Buffer allocate(unsigned index, std::size_t offset) const
    {
        Buffer buffer;
        buffer.size = frame_size();
        const std::size_t page = getpagesize();
        buffer.mapped = (offset + buffer.size + page - 1) / page * page;
        const auto map = [&buffer](int flags, int fd, off_t at) {
            buffer.mapping = static_cast<unsigned char *>(
                checked(mmap(nullptr, buffer.mapped, PROT_READ | PROT_WRITE, flags, fd, at)));
        };
        if (memory_ == V4L2_MEMORY_MMAP) {
            v4l2_buffer query = describe(index);
            ask(VIDIOC_QUERYBUF, &query);
            map(MAP_SHARED, fd_, query.m.offset);
        } else if (memory_ == V4L2_MEMORY_USERPTR) {
            buffer.offset = offset;
            map(MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
            std::memset(buffer.mapping, guard_byte, buffer.mapped);
        } else {
            const int memory = checked(memfd_create("frame", MFD_ALLOW_SEALING));
            checked(ftruncate(memory, static_cast<off_t>(buffer.mapped)));
            checked(fcntl(memory, F_ADD_SEALS, F_SEAL_SHRINK));
            const int factory = checked(open("/dev/udmabuf", O_RDWR));
            udmabuf_create request{static_cast<std::uint32_t>(memory), 0, 0, buffer.mapped};
            buffer.dmabuf = checked(ioctl(factory, UDMABUF_CREATE, &request));
            map(MAP_SHARED, memory, 0);
            close(factory);
            close(memory);
        }
        return buffer;
    }

    void queue(unsigned index) const
    {
        const Buffer &ours = buffers_.at(index);
        v4l2_buffer buffer = describe(index);
        if (memory_ == V4L2_MEMORY_USERPTR) {
            buffer.m.userptr = reinterpret_cast<std::uintptr_t>(ours.mapping + ours.offset);
            buffer.length = ours.size;
        } else if (memory_ == V4L2_MEMORY_DMABUF) {
            buffer.m.fd = ours.dmabuf;
        }
        ask(VIDIOC_QBUF, &buffer);
    }

    void start(std::istream &in, std::ostream &out)
    {
        memory_ = next<unsigned>(in);
        v4l2_requestbuffers request{next<unsigned>(in), capture_type, memory_, 0, 0, {}};
        const auto offset = next<std::size_t>(in);
        ask(VIDIOC_REQBUFS, &request);
        for (unsigned index = 0; index < request.count; index++) {
            buffers_.push_back(allocate(index, offset));
            queue(index);
        }
        auto type = capture_type;
        ask(VIDIOC_STREAMON, &type);
        out << ' ' << request.count;
    }

    void stop()
    {
        auto type = capture_type;
        ask(VIDIOC_STREAMOFF, &type);
        for (const Buffer &buffer : buffers_) {
            munmap(buffer.mapping, buffer.mapped);
            close(buffer.dmabuf);
        }
        buffers_.clear();
        v4l2_requestbuffers request{0, capture_type, memory_, 0, 0, {}};
        ask(VIDIOC_REQBUFS, &request);
    }

    static uLong crc_of(const Buffer &buffer)
    {
        return crc32_z(0, buffer.mapping + buffer.offset, buffer.used);
    }

    static bool guards_are_intact(const Buffer &buffer)
    {
        const auto is_guard = [](unsigned char byte) { return byte == guard_byte; };
        const unsigned char *start = buffer.mapping;
        return std::all_of(start, start + buffer.offset, is_guard) &&
               std::all_of(start + buffer.offset + buffer.size, start + buffer.mapped, is_guard);
    }

    // "keep" leaves the buffers dequeued, and "blind" does not read them. "save" writes each to
    // /tmp/frame, and "scribble" overwrites each.
    void take(std::istream &in, std::ostream &out)
    {
        const auto count = next<unsigned>(in);
        const auto manner = next<std::string>(in);
        for (unsigned i = 0; i < count; i++) {
            v4l2_buffer buffer = describe(0);
            ask(VIDIOC_DQBUF, &buffer);
            const std::int64_t arrived = now_ns();
            buffers_.at(buffer.index).used = buffer.bytesused;
            out << ' ' << buffer.index << ',' << buffer.sequence << ',' << buffer.bytesused << ','
                << (manner == "blind" ? 0 : crc_of(buffers_[buffer.index])) << ',' << buffer.flags
                << ',' << buffer.timestamp.tv_sec * 1'000'000'000 + buffer.timestamp.tv_usec * 1000
                << ',' << arrived;
            const Buffer &ours = buffers_[buffer.index];
            if (manner == "save")
                save(ours, "/tmp/frame");
            if (manner == "scribble")
                std::memset(ours.mapping + ours.offset, guard_byte, ours.used);
            if (manner != "keep")
                queue(buffer.index);
        }
    }

    void read_frames(std::istream &in, std::ostream &out) const
    {
        std::vector<unsigned char> frame(frame_size());
        for (auto count = next<unsigned>(in); count > 0; count--)
            out << ' ' << crc32_z(0, frame.data(), checked(read(fd_, frame.data(), frame.size())));
    }

    void save(std::istream &in) const
    {
        const Buffer &buffer = buffers_.at(next<unsigned>(in));
        save(buffer, next<std::string>(in));
    }

    static void save(const Buffer &buffer, const std::string &path)
    {
        const int file = checked(creat(path.c_str(), 0600));
        checked(write(file, buffer.mapping + buffer.offset, buffer.used));
        close(file);
    }

    void export_buffer(std::istream &in, std::ostream &out) const
    {
        v4l2_exportbuffer request{capture_type, next<unsigned>(in), 0, O_RDWR, 0, {}};
        ask(VIDIOC_EXPBUF, &request);
        out << ' ' << getpid() << ' ' << request.fd;
    }

    void control(std::istream &in, std::ostream &out) const
    {
        v4l2_control control{};
        in >> control.id >> control.value;
        const std::int64_t before = now_ns();
        ask(in ? VIDIOC_S_CTRL : VIDIOC_G_CTRL, &control);
        out << ' ' << control.value << ' ' << before << ' ' << now_ns();
    }

    void subscribe(std::istream &in) const
    {
        v4l2_event_subscription subscription{V4L2_EVENT_CTRL, next<unsigned>(in), 0, {}};
        ask(VIDIOC_SUBSCRIBE_EVENT, &subscription);
    }

    void event(std::istream &in, std::ostream &out) const
    {
        if (!(wait_for(POLLPRI, next<int>(in)) & POLLPRI))
            throw std::system_error(ETIMEDOUT, std::generic_category());
        v4l2_event event{};
        ask(VIDIOC_DQEVENT, &event);
        out << ' ' << event.id << ' ' << event.u.ctrl.value << ' '
            << event.timestamp.tv_sec * 1'000'000'000 + event.timestamp.tv_nsec;
    }

    int fd_;
    std::uint32_t memory_ = V4L2_MEMORY_MMAP;
    std::vector<Buffer> buffers_;
};

} // namespace

int main(int argc, char **argv)
try {
    if (argc != 2)
        return 2;
    Capture capture(argv[1]);
    for (std::string line; std::getline(std::cin, line);) {
        std::istringstream in(line);
        std::ostringstream out;
        try {
            capture.run(next<std::string>(in), in, out);
            std::cout << "ok" << out.str() << '\n' << std::flush;
        } catch (const std::system_error &error) {
            std::cout << "error " << error.code().value() << '\n' << std::flush;
        }
    }
} catch (const std::exception &error) {
    std::cerr << "capture: " << error.what() << '\n';
    return 1;
}
