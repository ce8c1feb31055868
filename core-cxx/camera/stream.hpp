// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <optional>

#include "core-cxx/camera/buffers.hpp"

namespace transom::camera {

// Whether user space wants frames, and the requests that make the backend agree. When anything
// goes wrong with a stream that has begun, it is shut down and set up again, until the frame
// deadline passes.
class Stream {
public:
    // A backend that is killed still looks connected, so a silent one is asked something.
    static constexpr xen::Milliseconds probe_interval = 1000;
    static constexpr xen::Milliseconds retry_delay = 500;

    Stream(xen::Host &xen, transom_camera_host &host, Settings &settings, Buffers &buffers)
        : xen_(&xen), host_(&host), settings_(&settings), buffers_(&buffers)
    {
    }

    void set_max_buffers(unsigned count) { max_buffers_ = static_cast<std::uint8_t>(count); }
    unsigned max_buffers() const { return max_buffers_; }

    // Each begins an ioctl.
    void start();
    void stop();
    // Errno::eagain until the backend has done it or refused.
    Errno status() const;

    bool capturing() const { return wanted_ == Wanted::on; }
    // The backend holds nothing of ours, so its configuration may change.
    bool idle() const { return phase_ == Phase::idle || phase_ == Phase::checking; }
    // The backend would not let go, and only a new connection can make it.
    bool stuck() const { return phase_ == Phase::stuck; }

    void disconnect();
    std::optional<Request> next_request(xen::Milliseconds now);
    void take(const Response &response, xen::Milliseconds now);
    // Returns whether the event changed anything.
    bool take_frame(FrameAvail frame, std::uint64_t timestamp_ns, xen::Milliseconds now);
    // Fails a stream that has had no frame for too long.
    void check_frame_deadline(xen::Milliseconds now);
    // `can_ask`: there is a backend, and no request is in flight.
    xen::Milliseconds deadline(bool can_ask) const;

private:
    enum class Wanted : std::uint8_t { off, starting, on };

    enum class Phase : std::uint8_t {
        idle,
        checking,
        reserving,
        filling,
        running,
        // Buffers come back, the stream stops, and the reservation is given up.
        dequeuing,
        destroying,
        // The reservation again, for a backend that wanted the buffers destroyed first.
        releasing,
        stuck,
    };

    std::optional<Request> step(xen::Milliseconds now);
    std::optional<Request> step_up(xen::Milliseconds now);
    std::optional<Request> step_down();
    void take_reservation(const Response &response, xen::Milliseconds now);
    void stop_and_retry(Buffers::Failure failure, xen::Milliseconds now);
    void shut_down();
    xen::Milliseconds frame_deadline() const;

    xen::Host *xen_;
    transom_camera_host *host_;
    Settings *settings_;
    Buffers *buffers_;
    std::uint8_t max_buffers_ = 4;

    Wanted wanted_ = Wanted::off;
    Errno status_ = Errno::ok;
    // Since when a buffer has been waiting for a frame, and the count of frames then.
    xen::Milliseconds waiting_since_ = xen::never;
    std::uint64_t frames_seen_ = 0;

    Phase phase_ = Phase::idle;
    bool reserved_ = false;
    bool started_ = false;
    xen::Milliseconds last_activity_ = 0;
    xen::Milliseconds retry_at_ = 0;
    const char *last_cause_ = nullptr;
};

} // namespace transom::camera
