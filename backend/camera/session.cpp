// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/session.hpp"

#include <algorithm>

#include "backend/base/error.hpp"

namespace transom::backend {

namespace {

constexpr FrameRate usual_rate{30, 1};

CameraPicture picture_in(const xencamera_config_req &request)
{
    return {request.pixel_format, request.width, request.height};
}

} // namespace

void CameraSession::on_main_thread(const Callback &callback)
{
    hosted_.call_main([&] {
        if (listener_)
            callback();
    });
}

std::optional<CameraMode> CameraSession::mode()
{
    return camera_.streams_to(*this) ? started_ : std::nullopt;
}

void CameraSession::execute(const xencamera_req &request, xencamera_resp &response)
{
    const auto &asked = request.req;
    auto &answer = response.resp;
    switch (request.operation) {
    case XENCAMERA_OP_CONFIG_SET:
        if (has_buffers_)
            throw Error(EBUSY, "the format cannot change while buffers are requested");
        choose_picture(camera_.format_for(picture_in(asked.config)).picture());
        format_.reset();
        [[fallthrough]];
    case XENCAMERA_OP_CONFIG_GET:
        answer.config = config_of(current_format());
        break;
    case XENCAMERA_OP_CONFIG_VALIDATE:
        answer.config = config_of(camera_.format_for(picture_in(asked.config)));
        break;
    case XENCAMERA_OP_FRAME_RATE_SET:
        return set_rate(asked.frame_rate);
    case XENCAMERA_OP_BUF_GET_LAYOUT:
        answer.buf_layout = format_.emplace(current_format()).layout;
        break;
    case XENCAMERA_OP_BUF_REQUEST:
        answer.buf_request.num_bufs = request_buffers(asked.buf_request.num_bufs);
        break;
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
        started_.reset();
        return camera_.stop(*this);
    default:
        throw Error(ENOTSUP, "there is no operation ", hex(request.operation));
    }
}

xencamera_config_resp CameraSession::config_of(const CameraFormat &format)
{
    const FrameRate rate = rate_for(format.picture());
    xencamera_config_resp config = format.config;
    config.frame_rate_numer = rate.numerator;
    config.frame_rate_denom = rate.denominator;
    return config;
}

FrameRate CameraSession::rate_for(CameraPicture picture)
{
    return camera_.rate_for(picture,
                            rate_.value_or(picture == picture_ ? default_rate_ : usual_rate));
}

// The camera's rate belongs to its own format: 5 frames a second at 1080p say nothing about VGA.
void CameraSession::choose_picture(CameraPicture picture)
{
    if (picture == picture_)
        return;
    const Source &source = camera_.source();
    default_rate_ = picture == source.current_picture() ? source.current_rate() : usual_rate;
    picture_ = picture;
}

CameraFormat CameraSession::current_format()
{
    if (started_ && !camera_.streams_to(*this))
        throw Error(ENODEV, "the camera was lost");
    if (has_buffers_ && format_)
        return *format_;
    const CameraPicture picture = picture_ ? *picture_ : camera_.source().current_picture();
    choose_picture(picture);
    return camera_.format_for(picture);
}

void CameraSession::set_rate(const xencamera_frame_rate_req &request)
{
    require_stopped();
    if (!request.frame_rate_numer || !request.frame_rate_denom)
        throw Error(EINVAL, request.frame_rate_numer, "/", request.frame_rate_denom,
                    " is no frame rate");
    rate_ = {request.frame_rate_numer, request.frame_rate_denom};
}

std::uint8_t CameraSession::request_buffers(std::uint8_t count)
{
    require_stopped();
    count = std::min(count, max_buffers_);
    if (count == 0) {
        allow_buffers(0, {});
        return 0;
    }
    const CameraFormat format = format_ ? *format_ : format_.emplace(current_format());
    allow_buffers(count, format.layout);
    return count;
}

void CameraSession::allow_buffers(std::uint8_t count, const xencamera_buf_get_layout_resp &layout)
{
    has_buffers_ = count != 0;
    on_main_thread([&] { listener_->allow_buffers(count, layout); });
}

void CameraSession::start()
{
    require_stopped();
    if (!has_buffers_)
        throw Error(EINVAL, "no buffers have been requested");
    const CameraFormat format = current_format();
    const FrameRate rate = rate_for(format.picture());
    camera_.start(*this, format, rate);
    started_ = {format.picture(), rate};
}

xencamera_ctrl_enum_resp CameraSession::describe(std::uint8_t type)
{
    if (std::ranges::count(controls_, type) != 0)
        if (const auto description = camera_.source().describe_control(type))
            return *description;
    throw Error(EINVAL, "the camera has no control of type ", type);
}

xencamera_ctrl_enum_resp CameraSession::enumerate(std::uint8_t index)
{
    if (index >= controls_.size())
        throw Error(EINVAL, "the camera has ", controls_.size(), " controls");
    xencamera_ctrl_enum_resp description = describe(controls_[index]);
    description.index = index;
    return description;
}

void CameraSession::set_control(const xencamera_ctrl_value &request)
{
    const xencamera_ctrl_enum_resp control = describe(request.type);
    if (control.flags & XENCAMERA_CTRL_FLG_RO)
        throw Error(EACCES, control_names.at(request.type), " is read-only");
    if (request.value < control.min || request.value > control.max)
        throw Error(ERANGE, control_names.at(request.type), " goes from ", control.min, " to ",
                    control.max, ", not to ", request.value);
    on_main_thread([&] { listener_->forget_control(request.type); });
    camera_.set_control(*this, request.type, request.value);
}

std::int64_t CameraSession::get_control(std::uint8_t type)
{
    if (describe(type).flags & XENCAMERA_CTRL_FLG_WO)
        throw Error(EACCES, control_names.at(type), " is write-only");
    return camera_.source().control(type);
}

void CameraSession::require_stopped() const
{
    if (started_)
        throw Error(EBUSY, "the stream is running");
}

bool CameraSession::wants_frame()
{
    bool wanted = false;
    on_main_thread([&] { wanted = listener_->wants_frame(); });
    return wanted;
}

void CameraSession::on_frame(const FrameWriter &write, std::uint32_t sequence)
{
    on_main_thread([&] { listener_->on_frame(write, sequence); });
}

void CameraSession::on_control(std::uint8_t type, std::int64_t value)
{
    const auto control = camera_.source().describe_control(type);
    if (std::ranges::count(controls_, type) != 0 && control &&
        !(control->flags & XENCAMERA_CTRL_FLG_WO))
        on_main_thread([&] { listener_->on_control(type, value); });
}

} // namespace transom::backend
