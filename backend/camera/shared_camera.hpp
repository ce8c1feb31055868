// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <map>

#include "backend/camera/source.hpp"

namespace transom::backend {

// A source and the guests that use it. The first to reserve it chooses the format, and
// the first to start chooses the rate. It streams only while one of them does, and is open only
// while it has any.
class SharedCamera : Pinned {
public:
    class Client {
    public:
        // Neither may throw, or wait for the guest.
        virtual void on_frame(const CameraFrame &frame) = 0;
        virtual void on_control(std::uint8_t type, std::int64_t value) = 0;

    protected:
        ~Client() = default;
    };

    SharedCamera(EventLoop &loop, std::string name) : loop_(loop), name_(std::move(name)) {}

    void join(Client &client) { clients_[&client] = Role::idle; }
    void leave(Client &client);

    // Opens it if need be, so a camera that was unplugged can come back.
    Source &source();

    // What a client that wants these would get.
    CameraFormat format_for(CameraPicture wanted);
    FrameRate rate_for(CameraPicture picture, std::optional<FrameRate> wanted);

    // Throws EBUSY unless frames will come in exactly this format.
    void reserve(Client &client, const CameraFormat &format);
    void release(Client &client);
    // A reservation ends by itself if the source is lost.
    [[nodiscard]] bool is_reserved_by(Client &client) const;
    void start(Client &client, FrameRate rate);
    void stop(Client &client);

    void set_control(const Client &author, std::uint8_t type, std::int64_t value);

private:
    enum class Role : std::uint8_t { idle, reserved, streaming };

    [[nodiscard]] bool anyone_is(Role least) const;
    void distribute(CameraFrame frame);
    void announce(const Client *author, std::uint8_t type, std::int64_t value);
    void lose(const std::string &cause);

    EventLoop &loop_;
    std::string name_;
    std::unique_ptr<Source> source_;
    std::map<Client *, Role> clients_;
    CameraFormat format_{};
    std::optional<std::uint32_t> last_source_sequence_;
    std::uint32_t sequence_ = 0;
};

} // namespace transom::backend
