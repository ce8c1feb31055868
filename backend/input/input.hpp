// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/input/pointer.hpp"
#include "backend/input/replug.hpp"
#include "backend/input/touchscreen.hpp"
#include "backend/keyboard/keyboard.hpp"

namespace transom::backend {

// A vkbd device: a keyboard, a pointer and perhaps a touchscreen, for Linux's xen-kbdfront.
class Input final : public Device {
public:
    // Where xl puts a vkb with backend-type=linux. Those under vkbd are QEMU's.
    static constexpr const char *backend_type = "vinput";

    // `layout` is the guest's, or empty if it is unknown. `on_destroy` is for whoever lists it.
    Input(DeviceAddress address, std::string layout, Callback on_destroy);
    ~Input() override { on_destroy_(); }

    [[nodiscard]] const std::string &unique_id() const { return unique_id_; }
    // Null while it is not connected, or has no such part that can be used.
    [[nodiscard]] Keyboard *keyboard() { return keyboard_ ? &*keyboard_ : nullptr; }
    [[nodiscard]] Pointer *pointer() { return pointer_ ? &*pointer_ : nullptr; }
    [[nodiscard]] Touchscreen *touchscreen() { return touchscreen_ ? &*touchscreen_ : nullptr; }
    // For the operator.
    [[nodiscard]] std::string why_no_keyboard() const;
    [[nodiscard]] std::size_t backlog() const { return ring_ ? ring_->backlog() : 0; }

private:
    void publish() override;
    void connect() override;
    void disconnect() override;
    [[nodiscard]] bool frontend_keeps_rings() const override { return true; }

    bool write_default(const char *node, const std::string &value);
    [[nodiscard]] bool is_set(const char *feature) const;
    void replug_if_probed_early();
    void connect_keyboard();
    void send_key(KeyCode code, bool down);
    void save_locks();

    const std::string layout_;
    Callback on_destroy_;
    std::string unique_id_;

    // What the frontend may have missed, because the guest was running before it was written.
    enum class Late { nothing, absolute_pointer, range } late_ = Late::nothing;
    std::optional<Replug> replug_;

    std::optional<InputRing> ring_;
    std::optional<Pointer> pointer_;
    std::optional<Touchscreen> touchscreen_;
    std::optional<Keyboard> keyboard_;
    Timer lock_timer_;
};

} // namespace transom::backend
