// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/vnc/service.hpp"

#include "backend/vnc/endpoint.hpp"

namespace transom::backend {
namespace {

class VncService final : public ScreenService {
public:
    explicit VncService(Inputs &inputs) : inputs_(inputs) {}

    Options options() override { return settings_.options(); }
    void check_options() override { settings_.check(); }

    std::shared_ptr<void> start(Host &host) override
    {
        NameLink::remove_stale();
        if (settings_.disabled)
            return nullptr;
        auto context = std::make_shared<VncContext>(host.loop, settings_, inputs_);
        context_ = context;
        return context;
    }

    std::unique_ptr<ScreenEndpoint> offer(Screen &screen) override
    {
        const auto context = context_.lock();
        return context ? std::make_unique<VncEndpoint>(context, screen) : nullptr;
    }

private:
    Inputs &inputs_;
    VncSettings settings_;
    std::weak_ptr<VncContext> context_;
};

} // namespace

std::unique_ptr<ScreenService> make_vnc_service(Inputs &inputs)
{
    return std::make_unique<VncService>(inputs);
}

} // namespace transom::backend
