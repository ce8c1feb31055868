// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/camera/camera.hpp"

#include "backend/base/error.hpp"
#include "backend/camera/attachment_watcher.hpp"
#include "backend/camera/connection.hpp"

namespace transom::backend {

namespace {

constexpr const char *protocol_version = "1";

class CameraDevice final : public Device {
public:
    CameraDevice(DeviceAddress address, HostedCameras &cameras)
        : Device(std::move(address)), cameras_(cameras)
    {
    }

    [[nodiscard]] std::vector<Output> outputs() const override
    {
        const auto mode = connection_ ? connection_->mode() : std::nullopt;
        return {{frontend().find(XENCAMERA_FIELD_UNIQUE_ID).value_or(""),
                 mode ? describe(mode->picture) : "",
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
        connection_.emplace(*this, cameras_, *source);
    }

    void disconnect() override { connection_.reset(); }

    HostedCameras &cameras_;
    std::optional<CameraConnection> connection_;
};

// What lasts for as long as the daemon serves.
struct CameraService : Pinned {
    // A driver domain may neither watch guests nor write their nodes. dom0 gets its `domid` from
    // xen-init-dom0, which may run after the daemon has started.
    explicit CameraService(Host &host)
        : domid(host.store, "domid", [this, &host](const std::string &) {
              if (!watcher && host.store.read("domid") == "0")
                  watcher.emplace(host.loop, host.store);
          })
    {
    }

    HostedCameras cameras;
    std::optional<AttachmentWatcher> watcher;
    StoreWatch domid;
};

class CameraKind final : public DeviceKind {
public:
    [[nodiscard]] std::string type() const override { return XENCAMERA_DRIVER_NAME; }
    [[nodiscard]] std::string noun() const override { return "camera"; }

    std::shared_ptr<void> start(Host &host) override
    {
        auto service = std::make_shared<CameraService>(host);
        cameras_ = &service->cameras;
        return service;
    }

    std::unique_ptr<Device> create(DeviceAddress address) override
    {
        return std::make_unique<CameraDevice>(std::move(address), *cameras_);
    }

private:
    HostedCameras *cameras_ = nullptr;
};

} // namespace

std::unique_ptr<DeviceKind> make_camera_kind()
{
    return std::make_unique<CameraKind>();
}

} // namespace transom::backend
