// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/v4l2_source.hpp"

#include <algorithm>

#include <sys/epoll.h>
#include <sys/mman.h>

#include "backend/camera/v4l2_node.hpp"

namespace transom::backend {

namespace {

constexpr std::uint32_t buffers_wanted = 6;

constexpr std::array<std::uint32_t, XENCAMERA_MAX_CTRL> control_ids{
    V4L2_CID_BRIGHTNESS, V4L2_CID_CONTRAST, V4L2_CID_SATURATION, V4L2_CID_HUE};

// A v4l2_buffer that is read alike for both kinds of device.
class BufferQuery : Pinned {
public:
    explicit BufferQuery(const V4l2Node &node, std::uint32_t index = 0)
    {
        buffer.index = index;
        buffer.type = node.type();
        buffer.memory = V4L2_MEMORY_MMAP;
        if (node.multiplanar()) {
            buffer.m.planes = planes_.data();
            buffer.length = XENCAMERA_MAX_PLANE;
        }
    }

    [[nodiscard]] v4l2_plane plane(unsigned index) const
    {
        if (V4L2_TYPE_IS_MULTIPLANAR(buffer.type))
            return planes_.at(index);
        return {buffer.bytesused, buffer.length, {buffer.m.offset}, 0, {}};
    }

    v4l2_buffer buffer{};

private:
    std::array<v4l2_plane, XENCAMERA_MAX_PLANE> planes_{};
};

struct Unmap {
    std::size_t size;
    void operator()(std::byte *start) const { munmap(start, size); }
};

using Mapping = std::unique_ptr<std::byte, Unmap>;

class V4l2Source final : public Source {
public:
    V4l2Source(EventLoop &loop, const std::string &path, Callbacks callbacks)
        : node_(path), callbacks_(std::move(callbacks)), epoll_(epoll_create1(EPOLL_CLOEXEC)),
          watch_(loop, epoll_.get(), [this] { on_ready(); })
    {
        for (const std::uint32_t id : control_ids) {
            v4l2_event_subscription subscription{V4L2_EVENT_CTRL, id, 0, {}};
            node_.try_ioctl(VIDIOC_SUBSCRIBE_EVENT, &subscription);
        }
        listen();
    }

    [[nodiscard]] std::string name() const override { return node_.card(); }
    [[nodiscard]] std::vector<CameraPicture> pictures() const override { return node_.pictures(); }

    [[nodiscard]] std::vector<FrameRate> rates(CameraPicture picture) const override
    {
        return node_.rates(picture);
    }

    [[nodiscard]] CameraPicture current_picture() const override
    {
        return node_.current_format().picture();
    }

    [[nodiscard]] FrameRate current_rate() const override { return node_.current_rate(); }

    [[nodiscard]] CameraFormat nearest_format(CameraPicture wanted) const override
    {
        return node_.negotiate(VIDIOC_TRY_FMT, wanted);
    }

    Started start(CameraMode mode) override
    {
        try {
            // In this order, because uvcvideo resets the rate along with the format.
            const CameraFormat format = node_.negotiate(VIDIOC_S_FMT, mode.picture);
            const FrameRate rate = set_rate(mode.rate);
            layout_ = format.layout;
            queue_buffers();
            v4l2_buf_type type = node_.type();
            node_.ioctl_or_throw(VIDIOC_STREAMON, &type, "start");
            streaming_ = true;
            listen();
            return {format, rate};
        } catch (...) {
            stop();
            throw;
        }
    }

    void stop() noexcept override
    {
        streaming_ = false;
        listen();
        v4l2_buf_type type = node_.type();
        node_.try_ioctl(VIDIOC_STREAMOFF, &type);
        // uvcvideo locks other programs out from S_FMT until this, even if there are no buffers.
        buffers_.clear();
        v4l2_requestbuffers request = request_for(0);
        node_.try_ioctl(VIDIOC_REQBUFS, &request);
    }

    [[nodiscard]] std::optional<xencamera_ctrl_enum_resp>
    describe_control(std::uint8_t type) const override
    {
        v4l2_queryctrl query{};
        query.id = control_ids.at(type);
        if (!node_.try_ioctl(VIDIOC_QUERYCTRL, &query) || query.flags & V4L2_CTRL_FLAG_DISABLED)
            return std::nullopt;
        const std::uint32_t flags =
            (query.flags & V4L2_CTRL_FLAG_READ_ONLY ? XENCAMERA_CTRL_FLG_RO : 0) |
            (query.flags & V4L2_CTRL_FLAG_WRITE_ONLY ? XENCAMERA_CTRL_FLG_WO : 0) |
            (query.flags & V4L2_CTRL_FLAG_VOLATILE ? XENCAMERA_CTRL_FLG_VOLATILE : 0);
        return xencamera_ctrl_enum_resp{
            0, type, {}, flags, query.minimum, query.maximum, query.step, query.default_value};
    }

    [[nodiscard]] std::int64_t control(std::uint8_t type) const override
    {
        v4l2_control control{control_ids.at(type), 0};
        node_.ioctl_or_throw(VIDIOC_G_CTRL, &control, "read a control of");
        return control.value;
    }

    std::int64_t set_control(std::uint8_t type, std::int64_t value) override
    {
        v4l2_control control{control_ids.at(type), static_cast<std::int32_t>(value)};
        node_.ioctl_or_throw(VIDIOC_S_CTRL, &control, "set a control of");
        return control.value;
    }

private:
    [[nodiscard]] v4l2_requestbuffers request_for(std::uint32_t count) const
    {
        v4l2_requestbuffers request{};
        request.count = count;
        request.type = node_.type();
        request.memory = V4L2_MEMORY_MMAP;
        return request;
    }

    // Returns the rate in effect. A device that has only one refuses, and is none the worse.
    FrameRate set_rate(FrameRate rate)
    {
        v4l2_streamparm parameters{};
        parameters.type = node_.type();
        parameters.parm.capture.timeperframe = {rate.denominator, rate.numerator};
        node_.try_ioctl(VIDIOC_S_PARM, &parameters);
        return node_.current_rate();
    }

    void queue_buffers()
    {
        v4l2_requestbuffers request = request_for(buffers_wanted);
        node_.ioctl_or_throw(VIDIOC_REQBUFS, &request, "get buffers from");
        for (std::uint32_t index = 0; index < request.count; index++) {
            map(index);
            BufferQuery query(node_, index);
            node_.ioctl_or_throw(VIDIOC_QBUF, &query.buffer, "queue a buffer on");
        }
    }

    void map(std::uint32_t index)
    {
        BufferQuery query(node_, index);
        node_.ioctl_or_throw(VIDIOC_QUERYBUF, &query.buffer, "find a buffer of");
        auto &mappings = buffers_.emplace_back();
        for (unsigned number = 0; number < layout_.num_planes; number++) {
            const v4l2_plane plane = query.plane(number);
            void *start =
                mmap(nullptr, plane.length, PROT_READ, MAP_SHARED, node_.fd(), plane.m.mem_offset);
            if (start == MAP_FAILED)
                throw_errno("cannot map a buffer of ", node_.path());
            mappings.emplace_back(static_cast<std::byte *>(start), Unmap{plane.length});
        }
    }

    // V4L2 announces control events as urgent data, which the event loop does not ask for. And
    // asking an idle device whether it is readable would start it.
    void listen() noexcept
    {
        epoll_event interest{};
        interest.events = EPOLLPRI | (streaming_ ? EPOLLIN : 0U);
        epoll_ctl(epoll_.get(), EPOLL_CTL_DEL, node_.fd(), nullptr);
        epoll_ctl(epoll_.get(), EPOLL_CTL_ADD, node_.fd(), &interest);
    }

    void on_ready()
    {
        epoll_event ready{};
        if (epoll_wait(epoll_.get(), &ready, 1, 0) != 1)
            return;
        try {
            if (ready.events & (EPOLLERR | EPOLLHUP))
                throw Error(ENODEV, node_.path(), " has failed or been unplugged");
            if (ready.events & EPOLLPRI)
                take_event();
            if (ready.events & EPOLLIN)
                take_frame();
        } catch (const std::exception &error) {
            std::function{callbacks_.lost}(error.what());
        }
    }

    void take_event()
    {
        v4l2_event event{};
        if (!node_.try_ioctl(VIDIOC_DQEVENT, &event) || event.type != V4L2_EVENT_CTRL ||
            !(event.u.ctrl.changes & V4L2_EVENT_CTRL_CH_VALUE))
            return;
        const auto type = std::ranges::find(control_ids, event.id) - control_ids.begin();
        callbacks_.control(static_cast<std::uint8_t>(type), event.u.ctrl.value);
    }

    void take_frame()
    {
        BufferQuery query(node_);
        if (!node_.try_ioctl(VIDIOC_DQBUF, &query.buffer)) {
            if (errno == EAGAIN)
                return;
            throw_errno("cannot get a frame from ", node_.path());
        }

        CameraFrame frame{{}, query.buffer.sequence};
        for (unsigned number = 0; number < layout_.num_planes; number++) {
            const v4l2_plane plane = query.plane(number);
            const Mapping &mapping = buffers_.at(query.buffer.index).at(number);
            const auto end = std::min<std::size_t>(plane.bytesused, mapping.get_deleter().size);
            const auto begin = std::min<std::size_t>(plane.data_offset, end);
            frame.planes.at(number) = {
                mapping.get() + begin,
                std::min<std::size_t>(end - begin, layout_.plane_size[number])};
        }
        // A damaged frame shows in the guest as a dropped one.
        if (!(query.buffer.flags & V4L2_BUF_FLAG_ERROR) && !frame.planes[0].empty())
            callbacks_.frame(frame);
        node_.ioctl_or_throw(VIDIOC_QBUF, &query.buffer, "queue a buffer on");
    }

    V4l2Node node_;
    Callbacks callbacks_;
    Fd epoll_;
    FdWatch watch_;
    bool streaming_ = false;
    xencamera_buf_get_layout_resp layout_{};
    std::vector<std::vector<Mapping>> buffers_;
};

} // namespace

std::unique_ptr<Source> make_v4l2_source(EventLoop &loop, const std::string &path,
                                         Source::Callbacks callbacks)
{
    return std::make_unique<V4l2Source>(loop, path, std::move(callbacks));
}

} // namespace transom::backend
