// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/shared_camera.hpp"

#include <algorithm>
#include <cstring>

#include "backend/base/error.hpp"
#include "backend/base/log.hpp"

namespace transom::backend {

namespace {

bool same_frames(const CameraFormat &one, const CameraFormat &other)
{
    return one.picture() == other.picture() &&
           std::memcmp(&one.layout, &other.layout, sizeof(one.layout)) == 0;
}

} // namespace

void SharedCamera::leave(Client &client)
{
    release(client);
    clients_.erase(&client);
    if (clients_.empty())
        source_.reset();
}

Source &SharedCamera::source()
{
    if (!source_)
        source_ = open_source(
            loop_, name_,
            {[this](const CameraFrame &frame) { distribute(frame); },
             [this](std::uint8_t type, std::int64_t value) { announce(nullptr, type, value); },
             [this](const std::string &cause) { lose(cause); }});
    return *source_;
}

CameraFormat SharedCamera::format_for(CameraPicture wanted)
{
    return anyone_is(Role::reserved) ? format_ : source().nearest_format(wanted);
}

FrameRate SharedCamera::rate_for(CameraPicture picture, std::optional<FrameRate> wanted)
{
    const FrameRate present = source().current_rate();
    if (anyone_is(Role::streaming))
        return present;
    return nearest_rate(source().rates(picture), wanted.value_or(present));
}

void SharedCamera::reserve(Client &client, const CameraFormat &format)
{
    const bool first = !anyone_is(Role::reserved);
    if (first)
        format_ = source().reserve(format.picture());
    if (!same_frames(format, format_)) {
        if (first)
            source().release();
        throw Error(EBUSY, name_, " is set to another format");
    }
    clients_.at(&client) = Role::reserved;
}

void SharedCamera::release(Client &client)
{
    stop(client);
    const Role before = std::exchange(clients_.at(&client), Role::idle);
    if (before == Role::reserved && !anyone_is(Role::reserved))
        source_->release();
}

bool SharedCamera::is_reserved_by(Client &client) const
{
    return clients_.at(&client) != Role::idle;
}

void SharedCamera::start(Client &client, FrameRate rate)
{
    if (!anyone_is(Role::streaming)) {
        source().start(rate);
        last_source_sequence_.reset();
    }
    clients_.at(&client) = Role::streaming;
}

void SharedCamera::stop(Client &client)
{
    Role &role = clients_.at(&client);
    if (role != Role::streaming)
        return;
    role = Role::reserved;
    if (!anyone_is(Role::streaming))
        source_->stop();
}

void SharedCamera::set_control(const Client &author, std::uint8_t type, std::int64_t value)
{
    const std::int64_t taken = source().set_control(type, value);
    // The author hears of it only if it did not get what it asked for.
    announce(taken == value ? &author : nullptr, type, taken);
}

bool SharedCamera::anyone_is(Role least) const
{
    return std::ranges::any_of(clients_,
                               [least](const auto &client) { return client.second >= least; });
}

void SharedCamera::distribute(CameraFrame frame)
{
    // The protocol's numbers must rise, even if a driver leaves its own at zero.
    const auto step =
        static_cast<std::int32_t>(frame.sequence - last_source_sequence_.value_or(frame.sequence));
    last_source_sequence_ = frame.sequence;
    frame.sequence = sequence_ += std::max(step, 1);

    for (const auto &[client, role] : clients_)
        if (role == Role::streaming)
            client->on_frame(frame);
}

void SharedCamera::announce(const Client *author, std::uint8_t type, std::int64_t value)
{
    for (const auto &[client, role] : clients_)
        if (client != author)
            client->on_control(type, value);
}

void SharedCamera::lose(const std::string &cause)
{
    log("lost a camera: ", cause);
    for (auto &[client, role] : clients_)
        role = Role::idle;
    source_.reset();
}

} // namespace transom::backend
