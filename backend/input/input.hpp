// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <deque>
#include <set>

#include "backend/pixels/geometry.hpp"
#include "backend/xen/device.hpp"
#include "backend/xen/event_channel.hpp"
#include "backend/xen/grants.hpp"

extern "C" {
#include <xen/io/kbdif.h>
}

namespace transom::backend {

class Input;

// Finds the device that a screen's viewers type and point with.
class Inputs : Pinned {
public:
    enum class Part { keyboard, pointer };

    // The one with the connector's unique id, or else the guest's first, or none.
    [[nodiscard]] Input *find(const Guest &guest, const std::string &unique_id, Part part) const;

private:
    friend class Input;

    std::map<std::pair<domid_t, std::uint32_t>, Input *> connected_;
};

// A vkbd device: a keyboard and a pointer, for Linux's xen-kbdfront.
class Input final : public Device {
public:
    Input(DeviceAddress address, Inputs &inputs);
    ~Input() override { Input::disconnect(); }

    // A key or a button, by its Linux code.
    void press(std::uint32_t code, bool down);
    void point(std::uint32_t x, std::uint32_t y, Size screen);
    // Positive is towards the user.
    void scroll(std::int32_t steps);

private:
    friend class Inputs;

    void publish() override;
    void connect() override;
    void disconnect() override;
    [[nodiscard]] bool frontend_keeps_rings() const override { return true; }

    void send_pointer(std::int32_t x, std::int32_t y, std::int32_t steps);
    void send(const xenkbd_in_event &event);
    void flush();

    Inputs &inputs_;
    std::string unique_id_;
    bool has_keyboard_ = false;
    bool has_pointer_ = false;
    std::optional<Size> absolute_range_;
    std::int32_t x_ = 0;
    std::int32_t y_ = 0;

    std::optional<MappedPages> page_;
    std::optional<EventChannel> channel_;
    std::uint32_t produced_ = 0;
    std::deque<xenkbd_in_event> waiting_;
    Timer key_pause_;
};

class InputKind final : public DeviceKind {
public:
    explicit InputKind(Inputs &inputs) : inputs_(inputs) {}

    // Where xl puts a vkb with backend-type=linux. Those under vkbd are QEMU's.
    [[nodiscard]] std::string type() const override { return "vinput"; }
    [[nodiscard]] std::string noun() const override { return "input"; }
    std::unique_ptr<Device> create(DeviceAddress address) override
    {
        return std::make_unique<Input>(std::move(address), inputs_);
    }

private:
    Inputs &inputs_;
};

} // namespace transom::backend
