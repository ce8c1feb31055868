// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "tools/backend/camera/connection.hpp"

#include <algorithm>

#include "tools/backend/base/error.hpp"

namespace transom::backend {

namespace {

constexpr auto retry_pause = 200ms;

const char *name_of(std::uint8_t operation)
{
    constexpr std::array names{
        "CONFIG_SET",  "CONFIG_GET", "CONFIG_VALIDATE", "FRAME_RATE_SET", "BUF_GET_LAYOUT",
        "BUF_REQUEST", "BUF_CREATE", "BUF_DESTROY",     "BUF_QUEUE",      "BUF_DEQUEUE",
        "CTRL_ENUM",   "CTRL_SET",   "CTRL_GET",        "STREAM_START",   "STREAM_STOP"};
    return operation < names.size() ? names.at(operation) : "unknown";
}

CameraPicture picture_in(const xencamera_config_req &request)
{
    return {request.pixel_format, request.width, request.height};
}

std::vector<std::uint8_t> listed_controls(const Directory &backend)
{
    std::vector<std::uint8_t> types;
    for (const std::string &name : split(backend.string(XENCAMERA_FIELD_CONTROLS), ',')) {
        const auto found = std::find(control_names.begin(), control_names.end(), name);
        if (found != control_names.end())
            types.push_back(static_cast<std::uint8_t>(found - control_names.begin()));
    }
    return types;
}

} // namespace

CameraConnection::CameraConnection(Device &device, std::shared_ptr<SharedCamera> camera)
    : device_(device), camera_(std::move(camera)),
      max_buffers_(std::min(device.backend().number(XENCAMERA_FIELD_MAX_BUFFERS), 255U)),
      controls_(listed_controls(device.backend())),
      buffers_(device.guest(), device.backend().find(XENCAMERA_FIELD_BE_ALLOC) == "1"),
      retry_changes_(device.loop(), [this] { send_changes(); }), events_(device, device.frontend()),
      ring_(device, device.frontend(), [this](const xencamera_req &request) { handle(request); })
{
    camera_->join(*this);
}

CameraConnection::~CameraConnection()
{
    camera_->leave(*this);
}

std::string CameraConnection::mode() const
{
    if (!streaming_ || !format_)
        return {};
    const auto [fourcc, width, height] = format_->picture();
    return text(format_label(fourcc).value_or(hex(fourcc)), " ", width, "x", height);
}

void CameraConnection::handle(const xencamera_req &request)
{
    // The protocol lets a frontend read events without saying so. A stalled one sends no requests.
    confirms_events_ = !events_.full();

    xencamera_resp response;
    std::memset(&response, 0, sizeof(response));
    response.id = request.id;
    response.operation = request.operation;
    response.status =
        device_.attempt(name_of(request.operation), [&] { carry_out(request, response); });
    ring_.respond(response);
}

void CameraConnection::carry_out(const xencamera_req &request, xencamera_resp &response)
{
    const auto &asked = request.req;
    auto &answer = response.resp;
    switch (request.operation) {
    case XENCAMERA_OP_CONFIG_SET:
        if (buffers_.allowed())
            throw Error(EBUSY, "the format cannot change while buffers are requested");
        picture_ = camera_->format_for(picture_in(asked.config)).picture();
        format_.reset();
        [[fallthrough]];
    case XENCAMERA_OP_CONFIG_GET:
        answer.config = config_for(present_format().picture());
        break;
    case XENCAMERA_OP_CONFIG_VALIDATE:
        answer.config = config_for(picture_in(asked.config));
        break;
    case XENCAMERA_OP_FRAME_RATE_SET:
        return set_rate(asked.frame_rate);
    case XENCAMERA_OP_BUF_GET_LAYOUT:
        answer.buf_layout = format_.emplace(present_format()).layout;
        break;
    case XENCAMERA_OP_BUF_REQUEST:
        answer.buf_request.num_bufs = request_buffers(asked.buf_request.num_bufs);
        break;
    case XENCAMERA_OP_BUF_CREATE:
        return buffers_.create(asked.buf_create);
    case XENCAMERA_OP_BUF_DESTROY:
        return buffers_.destroy(asked.index.index);
    case XENCAMERA_OP_BUF_QUEUE:
        return buffers_.queue(asked.index.index);
    case XENCAMERA_OP_BUF_DEQUEUE:
        return buffers_.dequeue(asked.index.index);
    case XENCAMERA_OP_CTRL_ENUM:
        answer.ctrl_enum = enumerate(asked.index.index);
        break;
    case XENCAMERA_OP_CTRL_SET:
        return set_control(asked.ctrl_value);
    case XENCAMERA_OP_CTRL_GET:
        answer.ctrl_value = {asked.get_ctrl.type, {}, get_control(asked.get_ctrl.type)};
        break;
    case XENCAMERA_OP_STREAM_START:
        return start();
    case XENCAMERA_OP_STREAM_STOP:
        streaming_ = false;
        return camera_->stop(*this);
    default:
        throw Error(ENOTSUP, "there is no operation ", hex(request.operation));
    }
}

xencamera_config_resp CameraConnection::config_for(CameraPicture picture)
{
    CameraFormat format = camera_->format_for(picture);
    const FrameRate rate = camera_->rate_for(format.picture(), rate_);
    format.config.frame_rate_numer = rate.numerator;
    format.config.frame_rate_denom = rate.denominator;
    return format.config;
}

CameraFormat CameraConnection::present_format()
{
    if (buffers_.allowed() && !camera_->is_reserved_by(*this))
        throw Error(ENODEV, "the camera was lost");
    if (!picture_)
        picture_ = camera_->source().present_picture();
    return camera_->format_for(*picture_);
}

void CameraConnection::set_rate(const xencamera_frame_rate_req &request)
{
    require_stopped();
    if (!request.frame_rate_numer || !request.frame_rate_denom)
        throw Error(EINVAL, request.frame_rate_numer, "/", request.frame_rate_denom,
                    " is no frame rate");
    rate_ = {request.frame_rate_numer, request.frame_rate_denom};
}

std::uint8_t CameraConnection::request_buffers(std::uint8_t count)
{
    require_stopped();
    count = std::min(count, max_buffers_);
    if (count == 0) {
        buffers_.allow(0, {});
        camera_->release(*this);
        return 0;
    }
    // This also fails if there are buffers from before the camera was lost.
    const CameraFormat present = present_format();
    const CameraFormat format = format_ ? *format_ : format_.emplace(present);
    camera_->reserve(*this, format);
    picture_ = format.picture();
    buffers_.allow(count, format.layout);
    return count;
}

void CameraConnection::start()
{
    require_stopped();
    if (!buffers_.allowed())
        throw Error(EINVAL, "no buffers have been requested");
    camera_->start(*this, camera_->rate_for(present_format().picture(), rate_));
    streaming_ = true;
}

xencamera_ctrl_enum_resp CameraConnection::describe(std::uint8_t type)
{
    if (std::ranges::count(controls_, type) != 0)
        if (const auto description = camera_->source().describe_control(type))
            return *description;
    throw Error(EINVAL, "the camera has no control of type ", type);
}

xencamera_ctrl_enum_resp CameraConnection::enumerate(std::uint8_t index)
{
    if (index >= controls_.size())
        throw Error(EINVAL, "the camera has ", controls_.size(), " controls");
    xencamera_ctrl_enum_resp description = describe(controls_[index]);
    description.index = index;
    return description;
}

void CameraConnection::set_control(const xencamera_ctrl_value &request)
{
    const xencamera_ctrl_enum_resp control = describe(request.type);
    if (control.flags & XENCAMERA_CTRL_FLG_RO)
        throw Error(EACCES, control_names.at(request.type), " is read-only");
    if (request.value < control.min || request.value > control.max)
        throw Error(ERANGE, control_names.at(request.type), " goes from ", control.min, " to ",
                    control.max, ", not to ", request.value);
    // Whatever waits to be announced is older than this.
    changes_.erase(request.type);
    camera_->set_control(*this, request.type, request.value);
}

std::int64_t CameraConnection::get_control(std::uint8_t type)
{
    if (describe(type).flags & XENCAMERA_CTRL_FLG_WO)
        throw Error(EACCES, control_names.at(type), " is write-only");
    return camera_->source().control(type);
}

void CameraConnection::require_stopped() const
{
    if (streaming_)
        throw Error(EBUSY, "the stream is running");
}

void CameraConnection::on_frame(const CameraFrame &frame)
{
    const auto filled = can_send() ? buffers_.fill(frame) : std::nullopt;
    device_.count(filled ? "frames" : "frames-missed");
    if (!filled)
        return;
    xencamera_evt event;
    std::memset(&event, 0, sizeof(event));
    event.type = XENCAMERA_EVT_FRAME_AVAIL;
    event.evt.frame_avail = *filled;
    events_.send(event);
}

void CameraConnection::on_control(std::uint8_t type, std::int64_t value)
{
    const auto control = camera_->source().describe_control(type);
    if (std::ranges::count(controls_, type) == 0 || !control ||
        control->flags & XENCAMERA_CTRL_FLG_WO)
        return;
    changes_[type] = value;
    send_changes();
}

void CameraConnection::send_changes()
{
    for (; !changes_.empty() && can_send(); changes_.erase(changes_.begin())) {
        xencamera_evt event;
        std::memset(&event, 0, sizeof(event));
        event.type = XENCAMERA_EVT_CTRL_CHANGE;
        event.evt.ctrl_value = {changes_.begin()->first, {}, changes_.begin()->second};
        events_.send(event);
    }
    if (!changes_.empty())
        retry_changes_.start(retry_pause);
}

} // namespace transom::backend
