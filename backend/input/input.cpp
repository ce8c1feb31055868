// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/input/input.hpp"

#include <linux/input-event-codes.h>

namespace transom::backend {
namespace {

// The frontend reads the range once, so it is fixed, and fine enough for any mode.
constexpr std::uint32_t default_range = 32767;

// kbdif does not tell the guest's locks, so the next daemon has only these nodes to go by.
constexpr const char *caps_lock_node = "transom-caps-lock";
constexpr const char *num_lock_node = "transom-num-lock";

// xen-kbdfront uses a code as an index, unchecked, and logs each one that it does not have.
bool frontend_has_key(KeyCode code)
{
    return (code >= KEY_ESC && code < KEY_UNKNOWN) || (code >= KEY_OK && code < KEY_MAX);
}

} // namespace

Input::Input(DeviceAddress address, std::string layout, Callback on_destroy)
    : Device(std::move(address)), layout_(std::move(layout)), on_destroy_(std::move(on_destroy)),
      lock_timer_(loop(), [this] { save_locks(); })
{
}

std::string Input::why_no_keyboard() const
{
    if (!connected())
        return "it is not connected; is xen-kbdfront loaded there?";
    if (is_set(XENKBD_FIELD_FEAT_DSBL_KEYBRD))
        return "it has " XENKBD_FIELD_FEAT_DSBL_KEYBRD;
    return "a key would crash the guest's xen-kbdfront, which has no pointer; "
           "remove " XENKBD_FIELD_FEAT_DSBL_POINTER " from its vkb";
}

// What the guest's configuration says stands.
bool Input::write_default(const char *node, const std::string &value)
{
    const bool missing = !backend().find(node);
    if (missing)
        backend().write(node, value);
    return missing;
}

// The frontend takes any number but 0 for true.
bool Input::is_set(const char *feature) const
{
    return backend().find(feature).value_or("0") != "0";
}

void Input::publish()
{
    bool wrote_range = write_default(XENKBD_FIELD_WIDTH, text(default_range));
    wrote_range |= write_default(XENKBD_FIELD_HEIGHT, text(default_range));
    // Last, so that a frontend which is probing right now cannot see it without the range.
    const bool wrote_feature = write_default(XENKBD_FIELD_FEAT_ABS_POINTER, "1");
    if ((wrote_range || wrote_feature) && has_started_a_frontend(guest()))
        late_ = wrote_feature ? Late::absolute_pointer : Late::range;
}

// xen-kbdfront reads the backend's nodes at probe, and does not wait for InitWait to do so.
void Input::replug_if_probed_early()
{
    const Late late = std::exchange(late_, Late::nothing);
    if (late == Late::nothing || is_set(XENKBD_FIELD_FEAT_DSBL_POINTER) ||
        (late == Late::absolute_pointer && frontend().find(XENKBD_FIELD_REQ_ABS_POINTER) == "1"))
        return;
    replug_.emplace(*this);
    throw Error(EAGAIN,
                "the guest probed it before its pointer was described; plugging it in again");
}

// xen-kbdfront looks each key and button up in its pointer first, and then in its keyboard, without
// checking that it has either. So buttons need the pointer, and keys need both.
void Input::connect()
{
    replug_if_probed_early();
    unique_id_ = backend().find(XENKBD_FIELD_UNIQUE_ID).value_or("");
    ring_.emplace(*this);
    if (is_set(XENKBD_FIELD_FEAT_MTOUCH))
        touchscreen_.emplace(*this, *ring_);
    if (is_set(XENKBD_FIELD_FEAT_DSBL_POINTER)) {
        if (!is_set(XENKBD_FIELD_FEAT_DSBL_KEYBRD))
            log("its keyboard stays unused: a key would crash a xen-kbdfront that has no pointer");
        return;
    }
    pointer_.emplace(*this, *ring_);
    for (std::uint32_t code = BTN_LEFT; code <= BTN_TASK; code++)
        ring_->release_unknown(code);
    if (!is_set(XENKBD_FIELD_FEAT_DSBL_KEYBRD))
        connect_keyboard();
}

void Input::connect_keyboard()
{
    for (KeyCode code = KEY_ESC; code < KEY_UNKNOWN; code++)
        ring_->release_unknown(code);
    keyboard_.emplace(
        layout_, Locks{backend().find(caps_lock_node) == "1", backend().find(num_lock_node) == "1"},
        [this](KeyCode code, bool down) { send_key(code, down); },
        [this](const std::string &line) { log(line); });
}

void Input::disconnect()
{
    if (lock_timer_.running())
        save_locks();
    keyboard_.reset();
    touchscreen_.reset();
    pointer_.reset();
    ring_.reset();
}

void Input::send_key(KeyCode code, bool down)
{
    if (frontend_has_key(code))
        ring_->key(code, down);
    else if (down)
        log("a viewer pressed the key with the code ", code, ", which xen-kbdfront does not have");
    if (code == KEY_CAPSLOCK || code == KEY_NUMLOCK)
        lock_timer_.start();
}

void Input::save_locks()
try {
    lock_timer_.stop();
    backend().write(caps_lock_node, keyboard_->locks().caps ? "1" : "0");
    backend().write(num_lock_node, keyboard_->locks().num ? "1" : "0");
} catch (const Error &error) {
    log("cannot note its locks: ", error.what());
}

} // namespace transom::backend
