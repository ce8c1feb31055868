// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/camera/controls.hpp"
#include "core-cxx/camera/stream.hpp"
#include "core-cxx/xen/channel.hpp"

namespace transom::camera {

// One camera. Its parts each know what user space wants of them and what the backend has, and
// take turns to send a request that closes the difference. One request is in flight at a time:
// nearly every one depends on the answer to the last.
class Frontend {
public:
    Frontend(xen::Host &xen, transom_camera_host &host)
        : xen_(&xen), host_(&host), settings_(xen, host, catalog_), controls_(xen, host),
          buffers_(xen, host, settings_), stream_(xen, host, settings_, buffers_)
    {
    }

    // XenStore's nodes. Each returns null, or what is wrong with the value.
    const char *add_mode(xen::Text format, xen::Text resolution, xen::Text rates)
    {
        return catalog_.add(format, resolution, rates);
    }
    const char *set_controls(xen::Text value) { return controls_.list(value); }
    const char *set_max_buffers(xen::Text value);
    const char *set_be_alloc(xen::Text value);

    void connect(const xen::Rings &rings, unsigned version, std::uint32_t first_index = 0);
    void disconnect();
    xen::Outcome service(xen::Milliseconds now, std::uint64_t timestamp_ns);

    bool ready() const { return ready_; }
    const Catalog &catalog() const { return catalog_; }
    const Settings &settings() const { return settings_; }
    const Controls &controls() const { return controls_; }
    unsigned buffer_count(unsigned wanted) const;
    Counters counters() const;

    void try_format(Picture wanted);
    void set_format(Picture wanted);
    void set_rate(Fraction wanted);
    void write_control(unsigned index, std::int32_t value);
    void read_control(unsigned index);
    void start();
    void stop();
    Errno result() const { return ioctl_ == Ioctl::none ? result_ : Errno::eagain; }
    void abandon();

    void queue(unsigned buffer, const Memory &memory) { buffers_.queue(buffer, memory); }
    void forget(unsigned buffer) { buffers_.forget(buffer); }

private:
    enum class Ioctl : std::uint8_t { none, try_fmt, s_fmt_or_parm, ctrl, streamon, streamoff };
    enum class Sender : std::uint8_t { validation, settings, controls, stream };

    void begin(Ioctl ioctl);
    bool receive(std::uint64_t timestamp_ns, xen::Milliseconds now);
    void send(xen::Milliseconds now);
    Errno ioctl_status();
    void update_ioctl(xen::Milliseconds now);

    xen::Host *xen_;
    transom_camera_host *host_;
    Catalog catalog_;
    Settings settings_;
    Controls controls_;
    Buffers buffers_;
    Stream stream_;

    xen::Channel<Protocol, Sender> channel_;
    bool connected_ = false;
    bool in_flight_ = false;
    bool ready_ = false;
    // A stop has taken too long, and only a new connection can finish it.
    bool stop_overdue_ = false;
    xen::Milliseconds disconnected_since_ = xen::never;

    Ioctl ioctl_ = Ioctl::none;
    xen::Milliseconds ioctl_deadline_ = xen::never;
    Errno result_ = Errno::ok;
};

} // namespace transom::camera
