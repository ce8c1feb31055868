// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "tests/backends/other_camera.hpp"

#include <cmath>
#include <cstdlib>
#include <list>

#include "backend/camera/test_card.hpp"
#include "tests/backends/fault_injector.hpp"
#include "tests/backends/libxenbe_habits.hpp"

namespace transom::backend {

namespace {

constexpr std::uint8_t max_buffers = 4;

Words fault_names()
{
    Words names = protocol_fault_names();
    names.insert(names.end(), {"no-camera", "odd-controls", "short-layout", "long-frames",
                               "silence", "no-frames", "never-unmap"});
    return names;
}

// The backend's real camera outlives a connection.
struct HostCamera {
    CameraPicture picture = TestCard::pictures().front();
    FrameRate rate{30, 1};
    bool rate_was_set = false;
    bool claimed = false;
    std::vector<std::unique_ptr<SharedPages>> never_unmapped;
};

class Connection : Pinned {
public:
    Connection(Device &device, HostCamera &camera, const Switches &faults)
        : device_(device), camera_(camera), faults_(faults), events_(device, device.frontend()),
          ring_(device, device.frontend(), [this](const xencamera_req &asked) { handle(asked); }),
          injector_(faults, device, device.frontend(), ring_, events_),
          frame_due_(device.loop(), [this] { tick(); }),
          scramble_(device.loop(), [this] { scramble(); })
    {
    }

    ~Connection()
    {
        while (!buffers_.empty())
            unmap(buffers_.begin()->first);
        camera_.claimed = false;
    }

private:
    struct Buffer {
        std::unique_ptr<SharedPages> pages;
        std::uint32_t offset;
    };

    void handle(const xencamera_req &request)
    {
        if (faults_["silence"])
            return;
        xencamera_resp response;
        std::memset(&response, 0, sizeof(response));
        response.id = request.id;
        response.operation = request.operation;
        response.status = device_.attempt(text("operation ", request.operation), [&] {
            if (!faults_["no-camera"])
                execute(request, response);
            else if (request.operation == XENCAMERA_OP_CTRL_ENUM)
                throw Error(EINVAL, "there is no camera");
        });
        injector_.respond(response);
        if (faults_["random-states"] && !scramble_.running())
            scramble_.start();
    }

    // Some of these are no state at all.
    void scramble()
    {
        for (int i = 0; i < 8; i++)
            device_.backend().write("state", text(injector_.next_random() % 11));
    }

    void execute(const xencamera_req &request, xencamera_resp &response)
    {
        const auto &asked = request.req;
        const CameraPicture wanted{asked.config.pixel_format, asked.config.width,
                                   asked.config.height};
        switch (request.operation) {
        case XENCAMERA_OP_CONFIG_SET:
            if (camera_.claimed)
                throw Error(EBUSY, "the host's buffers are still allocated");
            camera_.picture = config_of(wanted, response);
            break;
        case XENCAMERA_OP_CONFIG_GET:
            config_of(camera_.picture, response);
            break;
        case XENCAMERA_OP_CONFIG_VALIDATE:
            config_of(wanted, response);
            break;
        case XENCAMERA_OP_FRAME_RATE_SET:
            if (!std::exchange(camera_.rate_was_set, true))
                camera_.rate = {asked.frame_rate.frame_rate_numer,
                                asked.frame_rate.frame_rate_denom};
            break;
        case XENCAMERA_OP_BUF_GET_LAYOUT: {
            const std::uint32_t size = faults_["short-layout"] ? layout().size / 2 : layout().size;
            response.resp.buf_layout = {1, {}, size, {size}, {layout().plane_stride[0]}};
            break;
        }
        case XENCAMERA_OP_BUF_REQUEST:
            camera_.claimed = true;
            response.resp.buf_request.num_bufs = std::min(asked.buf_request.num_bufs, max_buffers);
            break;
        case XENCAMERA_OP_BUF_CREATE: {
            const std::uint32_t offset = asked.buf_create.plane_offset[0];
            buffers_[asked.buf_create.index] = {
                map_buffer(device_.guest(), asked.buf_create.gref_directory, layout().size + offset,
                           Access::read_write),
                offset};
            break;
        }
        case XENCAMERA_OP_BUF_DESTROY:
            return destroy(asked.index.index);
        case XENCAMERA_OP_BUF_QUEUE:
            return queue_.push_back(asked.index.index);
        case XENCAMERA_OP_BUF_DEQUEUE:
            // The worst moment for one more frame, which a real camera hits only now and then.
            if (card_ && sequence_ % 3 == 0)
                fill_head();
            queue_.remove(asked.index.index);
            break;
        case XENCAMERA_OP_CTRL_ENUM:
            response.resp.ctrl_enum = control_at(asked.index.index);
            break;
        case XENCAMERA_OP_CTRL_SET:
            controls_.at(asked.ctrl_value.type) = asked.ctrl_value.value;
            break;
        case XENCAMERA_OP_CTRL_GET:
            if (faults_["odd-controls"])
                response.resp.ctrl_value = {asked.get_ctrl.type, {}, ++readings_};
            break;
        case XENCAMERA_OP_STREAM_START:
            sequence_ = 0;
            card_.emplace(camera_.picture);
            return frame_due_.start();
        case XENCAMERA_OP_STREAM_STOP:
            return card_.reset();
        default:
            throw Error(ENOTSUP, "unknown operation");
        }
    }

    CameraPicture config_of(CameraPicture picture, xencamera_resp &response) const
    {
        if (std::ranges::count(TestCard::pictures(), picture) == 0)
            picture = camera_.picture;
        xencamera_config_resp &config = response.resp.config;
        config = TestCard::format_of(picture).config;
        config.displ_asp_ratio_numer = config.displ_asp_ratio_denom = 1;
        config.frame_rate_numer = camera_.rate.numerator;
        config.frame_rate_denom = camera_.rate.denominator;
        return picture;
    }

    [[nodiscard]] xencamera_buf_get_layout_resp layout() const
    {
        return TestCard::format_of(camera_.picture).layout;
    }

    [[nodiscard]] xencamera_ctrl_enum_resp control_at(std::uint8_t index) const
    {
        constexpr std::array<std::uint32_t, XENCAMERA_MAX_CTRL> odd_flags{
            0, XENCAMERA_CTRL_FLG_RO, XENCAMERA_CTRL_FLG_WO, XENCAMERA_CTRL_FLG_VOLATILE};
        const std::int64_t middle = TestCard::neutral.at(index);
        const std::uint32_t flags = faults_["odd-controls"] ? odd_flags.at(index) : 0;
        return {index, index, {}, flags, middle - 128, middle + 127, 1, middle};
    }

    void destroy(std::uint8_t index)
    {
        // camera_be would follow a null pointer at the next frame.
        if (std::ranges::count(queue_, index) != 0)
            std::abort();
        unmap(index);
        if (buffers_.empty()) {
            camera_.claimed = false;
            card_.reset();
        }
    }

    void unmap(std::uint8_t index)
    {
        auto buffer = buffers_.extract(index);
        if (buffer && faults_["never-unmap"])
            camera_.never_unmapped.push_back(std::move(buffer.mapped().pages));
    }

    void tick()
    {
        if (!card_ || faults_["no-frames"])
            return;
        fill_head();
        frame_due_.start(std::chrono::milliseconds(std::lround(1000 / camera_.rate.hertz())));
    }

    // The buffer stays at the head of the queue, to be filled again.
    void fill_head()
    {
        if (queue_.empty() || !card_)
            return;
        const Buffer &buffer = buffers_.at(queue_.front());
        const CameraFrame frame = card_->draw(sequence_, controls_);
        std::byte *const start = &buffer.pages->bytes()[buffer.offset];
        std::byte *end = start;
        for (unsigned plane = 0; plane < layout().num_planes; plane++) {
            const std::size_t rows = camera_.picture.height / (plane + 1);
            const std::size_t unpadded = rows * layout().plane_stride[plane];
            const auto bytes = frame.planes.at(plane);
            end = std::copy_n(bytes.begin(), unpadded ? unpadded : bytes.size(), end);
        }

        xencamera_evt event;
        std::memset(&event, 0, sizeof(event));
        event.evt.frame_avail = {queue_.front(), {}, std::uint32_t(end - start), sequence_++};
        if (faults_["long-frames"])
            event.evt.frame_avail.used_sz = layout().size + 1;
        events_.take_id();
        if (!events_.full())
            events_.send(event);
    }

    Device &device_;
    HostCamera &camera_;
    const Switches &faults_;
    EventPage<xencamera_event_page, xencamera_evt> events_;
    RequestRing<xen_cameraif_back_ring> ring_;
    FaultInjector<xen_cameraif_back_ring, xencamera_event_page, xencamera_evt> injector_;
    std::map<std::uint8_t, Buffer> buffers_;
    std::list<std::uint8_t> queue_;
    std::optional<TestCard> card_;
    TestCard::Controls controls_ = TestCard::neutral;
    std::uint32_t sequence_ = 0;
    std::int64_t readings_ = 0;
    Timer frame_due_;
    Timer scramble_;
};

class OtherCamera : public Device {
public:
    OtherCamera(DeviceAddress address, const Switches &faults)
        : Device(std::move(address)), faults_(faults)
    {
    }

protected:
    void publish() override {}

    void connect() override
    {
        static_cast<void>(frontend().string(XENCAMERA_FIELD_CONTROLS));
        connection_.emplace(*this, camera_, faults_);
    }

    void disconnect() override { connection_.reset(); }

private:
    const Switches &faults_;
    HostCamera camera_;
    std::optional<Connection> connection_;
};

class OtherCameraKind final : public DeviceKind {
public:
    OtherCameraKind() { habits_.option("", "").apply("all"); }

    [[nodiscard]] std::string type() const override { return XENCAMERA_DRIVER_NAME; }
    [[nodiscard]] std::string noun() const override { return "camera"; }
    Options options() override { return {faults_.option("camera-faults", "a camera's faults")}; }

    std::unique_ptr<Device> create(DeviceAddress address) override
    {
        return std::make_unique<WithLibxenbeHabits<OtherCamera>>(habits_, std::move(address),
                                                                 faults_);
    }

private:
    Switches habits_{with_libxenbe_habits({})};
    Switches faults_{fault_names()};
};

} // namespace

std::unique_ptr<DeviceKind> make_other_camera_kind()
{
    return std::make_unique<OtherCameraKind>();
}

} // namespace transom::backend
