// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/base/options.hpp"
#include "backend/xen/guest.hpp"

namespace transom::backend {

struct DeviceAddress {
    std::shared_ptr<Guest> guest;
    std::string type; // vdispl
    std::uint32_t index;
    Directory backend;
    Directory frontend;
};

// One line of `transom list`: a connector, or a camera.
struct Output {
    std::string unique_id;
    std::string mode; // 1280x800; empty while it is off
    Words addresses;  // where a viewer connects, or a camera's source
};

// The backend's half of one XenBus device. This class runs the state machine; a subclass speaks
// the protocol. The state machine runs from the event loop, never within a ring's handler.
class Device : Pinned {
public:
    explicit Device(DeviceAddress address);
    virtual ~Device() = default;

    [[nodiscard]] Guest &guest() const { return *address_.guest; }
    [[nodiscard]] EventLoop &loop() const { return guest().host.loop; }
    [[nodiscard]] const std::string &type() const { return address_.type; }
    [[nodiscard]] std::uint32_t index() const { return address_.index; }
    [[nodiscard]] const Directory &backend() const { return address_.backend; }
    [[nodiscard]] const Directory &frontend() const { return address_.frontend; }
    [[nodiscard]] XenbusState state() const { return state_; }
    [[nodiscard]] bool connected() const { return connected_; }

    template <class... Parts>
    void log(const Parts &...parts) const
    {
        guest().log(text(type(), " ", index(), ": ", parts...));
    }

    // Carries out a request, counts it, and gives the status for its response. An Error from
    // `operation` is logged and becomes that status.
    std::int32_t attempt(const std::string &name, const Callback &operation);

    // Closes this connection, once the caller has returned to the event loop.
    void fail(const std::string &cause);

    // Shown by `transom list --json`.
    void count(const std::string &counter, std::uint64_t amount = 1)
    {
        counters_[counter] += amount;
    }
    [[nodiscard]] const auto &counters() const { return counters_; }
    [[nodiscard]] virtual std::vector<Output> outputs() const { return {}; }

    // A node in either directory has changed.
    void schedule_update();
    // Disconnects from the frontend, which will wait for the next backend.
    void stop();
    [[nodiscard]] bool stopped() const;

protected:
    // Writes the nodes that the frontend reads at InitWait.
    virtual void publish() = 0;
    // Reads the frontend's nodes and maps its rings. Throws Error to refuse.
    virtual void connect() = 0;
    // Releases everything of the guest's. Also called after connect() has thrown.
    virtual void disconnect() = 0;

    // The frontend is Closing, and disconnect() has run.
    virtual void answer_closing();
    // The frontend has rings that this backend cannot use, or is to use no longer.
    virtual void ask_to_restart();
    // True if the frontend keeps its rings for life, and a new backend just maps them again.
    [[nodiscard]] virtual bool frontend_keeps_rings() const { return false; }

    void set_state(XenbusState state);

private:
    void advance();
    void on_toolstack_change(XenbusState written);
    void on_frontend_ready();
    void on_frontend_closing();
    void offer();
    void try_to_connect();
    void release();
    bool state_held_for(Clock::duration minimum);

    DeviceAddress address_;
    std::map<std::string, std::uint64_t> counters_;

    XenbusState state_ = XenbusStateUnknown;
    XenbusState frontend_state_ = XenbusStateUnknown;
    Clock::time_point state_since_;
    bool connected_ = false;
    bool toolstack_waits_ = false;
    bool closing_answered_ = false;
    bool failed_ = false;
    bool stopping_ = false;

    Timer update_timer_;
    Timer state_timer_;
    StoreWatch frontend_watch_;
};

// A kind of device that `transom serve` offers.
class DeviceKind : Pinned {
public:
    virtual ~DeviceKind() = default;

    // Its directory under backend/.
    [[nodiscard]] virtual std::string type() const = 0;
    // Its name for people: display.
    [[nodiscard]] virtual std::string noun() const = 0;
    // What it adds to the options of `transom serve`.
    virtual Options options() { return {}; }
    // Called once the options are parsed. Throws Error to refuse them.
    virtual void check_options() {}
    // For work that belongs to no one device. Called before create(), and the result is kept for as
    // long as the daemon serves.
    virtual std::shared_ptr<void> start(Host &) { return {}; }
    virtual std::unique_ptr<Device> create(DeviceAddress address) = 0;
};

using DeviceKinds = std::vector<std::unique_ptr<DeviceKind>>;

std::string state_name(XenbusState state);

} // namespace transom::backend
