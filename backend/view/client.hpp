// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <chrono>
#include <span>

#include "backend/base/log.hpp"
#include "backend/base/memory_file.hpp"
#include "backend/pixels/cursor.hpp"
#include "backend/viewer/messages.hpp"

namespace transom::backend {

// A local viewer's side of its sessions with the daemon, whatever its medium and its event loop.
class ViewClient : Pinned {
public:
    static constexpr std::chrono::milliseconds retry_interval{500};

    struct Update {
        bool new_picture = false;
        bool new_cursor_image = false;
        std::vector<Rect> damage;
    };

    // Without `wait`, the first session must be there at once.
    ViewClient(const Fd &broker, bool wait) : broker_(broker), wait_(wait) {}

    // False if it is to be tried again. The cause is logged whenever it is a new one.
    bool connect();
    void disconnect();
    [[nodiscard]] bool connected() const { return static_cast<bool>(session_); }
    [[nodiscard]] int fd() const { return session_.get(); }

    // Call it when fd() is readable. Nothing means that the session has ended.
    std::optional<Update> receive_frame();
    // Does nothing without a session.
    void send(const FromViewer &message, int attachment = -1);

    // Its name, once it has been found.
    [[nodiscard]] const std::string &guest() const { return guest_; }
    [[nodiscard]] Size picture_size() const { return picture_size_; }
    // Null while the screen is off, and for a viewer that lends scanouts.
    [[nodiscard]] std::byte *picture() const
    {
        return picture_ ? picture_->bytes().data() : nullptr;
    }
    [[nodiscard]] const Cursor &cursor() const { return cursor_; }
    // Where the picture lies in a window or on a monitor of this size.
    [[nodiscard]] Placement placement(Size frame) const;

private:
    const Fd &broker_;
    bool wait_;
    WaitingLog waiting_log_;

    Fd session_;
    std::string guest_;
    Size picture_size_;
    std::optional<MemoryFile> picture_;
    Cursor cursor_;
};

} // namespace transom::backend
