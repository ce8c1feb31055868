// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/hosted_camera.hpp"

#include <filesystem>

#include "backend/base/error.hpp"
#include "backend/camera/open_source.hpp"

namespace transom::backend {

namespace {

// The first guest's link may be removed while another guest still uses the device.
std::string device_path(const std::string &name)
{
    if (name == test_card_name)
        return name;
    std::error_code missing;
    const std::string path = std::filesystem::canonical(name, missing);
    return missing ? name : path;
}

} // namespace

HostedCamera::HostedCamera(EventLoop &main, const std::string &name, std::optional<DeviceId> id)
    : id_(id), path_(device_path(name)),
      thread_(id && name != test_card_name ? std::make_unique<SideThread>(main) : nullptr),
      loop_(thread_ ? thread_->loop() : main),
      camera_(loop_, [this](Source::Callbacks callbacks) { return open(std::move(callbacks)); })
{
}

HostedCamera::~HostedCamera()
{
    if (thread_)
        thread_->finish();
}

void HostedCamera::post(const Callback &task)
{
    if (!thread_)
        return task();
    pending_++;
    thread_->post(task);
    thread_->post([this] { pending_--; });
}

std::unique_ptr<Source> HostedCamera::open(Source::Callbacks callbacks)
{
    const auto require_same_device = [this] {
        if (!id_ || identify(path_) != id_)
            throw Error(ENODEV, quote(path_), " is unplugged");
    };
    require_same_device();
    auto source = open_source(loop_, path_, std::move(callbacks));
    require_same_device();
    return source;
}

std::shared_ptr<HostedCamera> HostedCameras::get(EventLoop &main, const std::string &name)
{
    // One that is still busy for its last guest stays, so that the next guest comes after that.
    std::erase_if(cameras_, [](const auto &entry) {
        return entry.second.use_count() == 1 && entry.second->idle();
    });

    const auto id = identify(name);
    if (!id)
        return std::make_shared<HostedCamera>(main, name, id);
    if (const auto found = cameras_.find(*id); found != cameras_.end())
        return found->second;
    return cameras_.emplace(*id, std::make_shared<HostedCamera>(main, name, id)).first->second;
}

} // namespace transom::backend
