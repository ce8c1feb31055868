// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <deque>

#include "backend/display/edid.hpp"
#include "backend/display/extension.hpp"
#include "backend/display/screen_service.hpp"
#include "backend/xen/event_page.hpp"
#include "backend/xen/request_ring.hpp"

namespace transom::backend {

// A vdispl device: displif, versions 1 and 2, with the damage and cursor extension.
class Display : public Device {
public:
    Display(DeviceAddress address, const ScreenServices &services)
        : Device(std::move(address)), services_(services)
    {
    }

    [[nodiscard]] std::vector<Output> outputs() const override;
    [[nodiscard]] std::size_t screen_count() const { return heads_.size(); }
    Screen &screen(std::size_t index) { return heads_.at(index).screen; }

protected:
    // A connector's rings, for the length of one connection.
    struct Connector {
        Connector(Display &display, std::uint32_t position);

        std::uint32_t index;
        Screen &screen;
        RequestRing<xen_displif_back_ring> requests;
        EventPage<xendispl_event_page, xendispl_evt> events;
    };

    void publish() override;
    void connect() override;
    void disconnect() override;

    // Carries out a request, responds, and sends the event that it causes.
    virtual void serve(Connector &connector, const xendispl_req &request);
    // Carries out a request, or throws Error.
    virtual void execute(Connector &connector, const xendispl_req &request,
                         xendispl_resp &response);
    virtual Edid edid(const Connector &connector);

    // Runs execute(), and gives the response to send.
    xendispl_resp response_to(Connector &connector, const xendispl_req &request);
    static xendispl_evt flip_event(std::uint64_t framebuffer);

private:
    struct Head {
        Head(Device &display, std::uint32_t connector) : screen(display, connector) {}

        Screen screen;
        std::vector<std::unique_ptr<ScreenEndpoint>> endpoints;
    };

    void find_screens();
    void offer_screen(Head &head);
    void read_version();
    void create_buffer(xendispl_dbuf_create_req request);
    void configure(Screen &screen, const xendispl_set_config_req &config);
    std::uint32_t send_edid(const Connector &connector, const xendispl_get_edid_req &request);

    const ScreenServices &services_;
    std::deque<Head> heads_;

    bool version_2_ = false;
    bool may_allocate_ = false;
    DisplifExtension extension_;
    std::optional<Buffers> buffers_;
    std::deque<Connector> connectors_;
};

// By code, as the protocol spells them, without their prefix: PG_FLIP.
const std::map<std::uint8_t, std::string> &display_operations();
std::string display_operation_name(std::uint8_t operation);

class DisplayKind : public DeviceKind {
public:
    explicit DisplayKind(ScreenServices services) : services_(std::move(services)) {}

    [[nodiscard]] std::string type() const override { return XENDISPL_DRIVER_NAME; }
    [[nodiscard]] std::string noun() const override { return "display"; }
    Options options() override;
    void check_options() override;
    std::shared_ptr<void> start(Host &host) override;
    std::unique_ptr<Device> create(DeviceAddress address) override
    {
        return std::make_unique<Display>(std::move(address), services_);
    }

protected:
    ScreenServices services_;
};

} // namespace transom::backend
