// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/connection.hpp"

#include <algorithm>

#include "backend/base/error.hpp"

namespace transom::backend {

namespace {

constexpr auto retry_delay = 200ms;

const char *name_of(std::uint8_t operation)
{
    constexpr std::array names{
        "CONFIG_SET",  "CONFIG_GET", "CONFIG_VALIDATE", "FRAME_RATE_SET", "BUF_GET_LAYOUT",
        "BUF_REQUEST", "BUF_CREATE", "BUF_DESTROY",     "BUF_QUEUE",      "BUF_DEQUEUE",
        "CTRL_ENUM",   "CTRL_SET",   "CTRL_GET",        "STREAM_START",   "STREAM_STOP"};
    return operation < names.size() ? names.at(operation) : "unknown";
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

// Its padding too, which the guest gets to see.
xencamera_resp empty_response()
{
    xencamera_resp response;
    std::memset(&response, 0, sizeof(response));
    return response;
}

} // namespace

CameraConnection::CameraConnection(Device &device, std::shared_ptr<HostedCamera> hosted)
    : device_(device), hosted_(std::move(hosted)),
      session_(std::make_shared<CameraSession>(
          *hosted_, static_cast<Listener &>(*this),
          std::min(device.backend().number(XENCAMERA_FIELD_MAX_BUFFERS), 255U),
          listed_controls(device.backend()))),
      buffers_(device.guest(), device.backend().find(XENCAMERA_FIELD_BE_ALLOC) == "1"),
      retry_changes_(device.loop(), [this] { send_changes(); }), events_(device, device.frontend()),
      ring_(device, device.frontend(), [this](const xencamera_req &request) { handle(request); })
{
    hosted_->post([&camera = hosted_->camera(), session = session_] { camera.join(*session); });
}

CameraConnection::~CameraConnection()
{
    session_->disconnect();
    hosted_->post([&camera = hosted_->camera(), session = session_] { camera.leave(*session); });
}

void CameraConnection::handle(const xencamera_req &request)
{
    // The protocol lets a frontend read events without saying so. A stalled one sends no requests.
    confirms_events_ = !events_.full();

    const auto &asked = request.req;
    switch (request.operation) {
    case XENCAMERA_OP_BUF_CREATE:
        return answer(request, [&](xencamera_resp &) { buffers_.create(asked.buf_create); });
    case XENCAMERA_OP_BUF_DESTROY:
        return answer(request, [&](xencamera_resp &) { buffers_.destroy(asked.index.index); });
    case XENCAMERA_OP_BUF_QUEUE:
        return answer(request, [&](xencamera_resp &) { buffers_.queue(asked.index.index); });
    case XENCAMERA_OP_BUF_DEQUEUE:
        return answer(request, [&](xencamera_resp &) { buffers_.dequeue(asked.index.index); });
    default:
        return forward_to_camera(request);
    }
}

// The requests behind this one wait in the ring, so they keep their order and nothing piles up.
void CameraConnection::forward_to_camera(const xencamera_req &request)
{
    ring_.pause();
    hosted_->post([this, session = session_, request] {
        xencamera_resp result = empty_response();
        std::exception_ptr refusal;
        try {
            session->execute(request, result);
        } catch (...) {
            refusal = std::current_exception();
        }
        session->on_main_thread([&] {
            mode_ = session->mode();
            ring_.resume();
            answer(request, [&](xencamera_resp &response) {
                if (refusal)
                    std::rethrow_exception(refusal);
                response.resp = result.resp;
            });
        });
    });
}

void CameraConnection::answer(const xencamera_req &request,
                              const std::function<void(xencamera_resp &)> &operation)
{
    xencamera_resp response = empty_response();
    response.id = request.id;
    response.operation = request.operation;
    response.status = device_.attempt(name_of(request.operation), [&] { operation(response); });
    ring_.respond(response);
}

void CameraConnection::allow_buffers(std::uint8_t count,
                                     const xencamera_buf_get_layout_resp &layout)
{
    buffers_.allow(count, layout);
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
        retry_changes_.start(retry_delay);
}

} // namespace transom::backend
