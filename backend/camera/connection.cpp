// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/connection.hpp"

#include <algorithm>
#include <cmath>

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
xencamera_resp response_to(const xencamera_req &request)
{
    xencamera_resp response;
    std::memset(&response, 0, sizeof(response));
    response.id = request.id;
    response.operation = request.operation;
    return response;
}

} // namespace

CameraConnection::CameraConnection(Device &device, HostedCameras &cameras, std::string source)
    : device_(device), source_(std::move(source)), hosted_(cameras.get(device.loop(), source_)),
      session_(std::make_shared<CameraSession>(
          *hosted_, static_cast<Listener &>(*this),
          std::min(device.backend().number(XENCAMERA_FIELD_MAX_BUFFERS), 255U),
          listed_controls(device.backend()))),
      buffers_(device.guest(), device.backend().find(XENCAMERA_FIELD_BE_ALLOC) == "1"),
      retry_changes_(device.loop(), [this] { send_changes(); }), events_(device, device.frontend()),
      ring_(device, device.frontend(), [this](const xencamera_req &request) { handle(request); })
{
    if (source_ != test_card_name)
        monitor_.emplace(device.loop(), [this] { follow_device(); });
    follow_device();
    hosted_->post([&camera = hosted_->camera(), session = session_] { camera.join(*session); });
}

CameraConnection::~CameraConnection()
{
    set_mode(std::nullopt);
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
    if (!follow_device())
        return;
    hosted_->post([this, session = session_, request] {
        xencamera_resp result = response_to(request);
        std::optional<Error> refusal;
        try {
            session->execute(request, result);
        } catch (const Error &error) {
            refusal = error;
        } catch (const std::bad_alloc &) {
            refusal = Error(ENOMEM, "out of memory");
        }
        session->on_main_thread([&] {
            set_mode(session->mode());
            ring_.resume();
            if (refusal)
                return refuse(request, *refusal);
            answer(request, [&](xencamera_resp &response) { response.resp = result.resp; });
        });
    });
}

void CameraConnection::answer(const xencamera_req &request,
                              const std::function<void(xencamera_resp &)> &operation)
{
    xencamera_resp response = response_to(request);
    response.status = device_.attempt(name_of(request.operation), [&] { operation(response); });
    ring_.respond(response);
}

// A frontend that has lost its camera asks twice a second. Logging each time would use up the
// guest's share of the log, and with it the line that says when it streams again.
void CameraConnection::refuse(const xencamera_req &request, const Error &error)
{
    const bool lost = error.code() == ENODEV;
    if (!lost || !std::exchange(loss_logged_, true))
        return answer(request, [&](xencamera_resp &) { throw error; });
    xencamera_resp response = response_to(request);
    response.status = -ENODEV;
    device_.count(name_of(request.operation));
    device_.count("refused");
    ring_.respond(response);
}

// A connection belongs to one device. When its source names another, or none, the frontend is made
// to connect again, and brings its format, rate and controls along. Returns false if so.
bool CameraConnection::follow_device()
{
    const auto id = identify(source_);
    if (id != hosted_->id()) {
        device_.fail(text(quote(source_), id ? " has been plugged in" : " has been unplugged"));
        return false;
    }
    if (!id && monitor_)
        monitor_->poll_later();
    return true;
}

void CameraConnection::set_mode(std::optional<CameraMode> mode)
{
    if (std::exchange(mode_, mode) == mode)
        return;
    loss_logged_ = false;
    if (mode)
        device_.log("started streaming ", describe(mode->picture), " at ",
                    std::lround(mode->rate.hertz()), " fps from ", source_);
    else
        device_.log("stopped streaming");
}

void CameraConnection::allow_buffers(std::uint8_t count,
                                     const xencamera_buf_get_layout_resp &layout)
{
    buffers_.allow(count, layout);
}

bool CameraConnection::wants_frame()
{
    const bool wanted = can_send() && buffers_.any_waiting();
    if (!wanted)
        device_.count("frames-missed");
    return wanted;
}

void CameraConnection::on_frame(const FrameWriter &write, std::uint32_t sequence)
{
    if (!wants_frame())
        return;
    device_.count("frames");
    xencamera_evt event;
    std::memset(&event, 0, sizeof(event));
    event.type = XENCAMERA_EVT_FRAME_AVAIL;
    event.evt.frame_avail = buffers_.fill(write, sequence);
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
