// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/camera.hpp"

#include <filesystem>

#include "backend/base/error.hpp"
#include "backend/base/log.hpp"
#include "backend/camera/attachment.hpp"
#include "backend/camera/connection.hpp"

namespace transom::backend {

namespace {

constexpr const char *protocol_version = "1";

// A device has several names under /dev/v4l.
std::string resolved(const std::string &source)
{
    if (source == test_card_name)
        return source;
    std::error_code missing;
    const std::string path = std::filesystem::canonical(source, missing);
    return missing ? source : path;
}

// All guests that name a source share one camera. It stays when they have gone, so that the next
// guest's requests come after whatever it still had to do for the last.
class Cameras {
public:
    std::shared_ptr<HostedCamera> get(EventLoop &loop, const std::string &name)
    {
        for (const auto &[other, camera] : known_)
            if (resolved(other) == resolved(name))
                return camera;
        return known_.emplace(name, std::make_shared<HostedCamera>(loop, name)).first->second;
    }

private:
    std::map<std::string, std::shared_ptr<HostedCamera>> known_;
};

class CameraDevice final : public Device {
public:
    CameraDevice(DeviceAddress address, Cameras &cameras)
        : Device(std::move(address)), cameras_(cameras)
    {
    }

    [[nodiscard]] std::vector<Output> outputs() const override
    {
        return {{frontend().find(XENCAMERA_FIELD_UNIQUE_ID).value_or(""),
                 connection_ ? connection_->mode() : "",
                 {backend().find(source_node).value_or("")}}};
    }

private:
    void publish() override { backend().write(XENCAMERA_FIELD_BE_VERSIONS, protocol_version); }

    void connect() override
    {
        const auto version = frontend().find(XENCAMERA_FIELD_FE_VERSION);
        if (version && version != protocol_version)
            throw Error(ENOTSUP, "the frontend wants version ", quote(*version), ", not 1");
        const auto source = backend().find(source_node);
        if (!source)
            throw Error(ENOENT, backend().path(source_node),
                        " is missing; add cameras with `transom camera-attach`");
        connection_.emplace(*this, cameras_.get(loop(), *source));
    }

    void disconnect() override { connection_.reset(); }

    Cameras &cameras_;
    std::optional<CameraConnection> connection_;
};

// xl knows nothing of cameras. This does its part when guests come and go.
class AttachmentWatcher {
public:
    explicit AttachmentWatcher(Store &store)
        : released_(store, "@releaseDomain", [this](const std::string &) { update(); }),
          introduced_(store, "@introduceDomain", [this](const std::string &) { update(); })
    {
    }

private:
    void update()
    {
        try {
            attachments_.follow_guests();
        } catch (const Error &error) {
            log(error.what());
        }
    }

    Attachments attachments_;
    StoreWatch released_;
    StoreWatch introduced_;
};

class CameraKind final : public DeviceKind {
public:
    [[nodiscard]] std::string type() const override { return XENCAMERA_DRIVER_NAME; }
    [[nodiscard]] std::string noun() const override { return "camera"; }

    std::shared_ptr<void> start(Host &host) override
    {
        auto state = std::make_shared<State>();
        // A driver domain may neither watch guests nor write their nodes.
        if (host.store.read("domid") == "0")
            state->watcher.emplace(host.store);
        cameras_ = &state->cameras;
        return state;
    }

    std::unique_ptr<Device> create(DeviceAddress address) override
    {
        return std::make_unique<CameraDevice>(std::move(address), *cameras_);
    }

private:
    struct State {
        Cameras cameras;
        std::optional<AttachmentWatcher> watcher;
    };

    Cameras *cameras_ = nullptr;
};

} // namespace

std::unique_ptr<DeviceKind> make_camera_kind()
{
    return std::make_unique<CameraKind>();
}

} // namespace transom::backend
