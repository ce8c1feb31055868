// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "tests/clients/kms/card.hpp"

#include <fcntl.h>
#include <poll.h>

#include <cerrno>
#include <cstdio>
#include <span>

namespace transom::kms {
namespace {

// DRM_CLIENT_CAP_CURSOR_PLANE_HOTSPOT, which Debian 12's libdrm does not know yet.
constexpr std::uint64_t cursor_hot_spot_capability = 6;
constexpr int max_cards = 64;

bool is_card_of(int fd, const std::string &driver)
{
    if (driver == "any")
        return drmIsKMS(fd) != 0;
    return driver == owned(drmGetVersion(fd), drmFreeVersion, "get the version")->name;
}

drmModeModeInfo make_mode(std::span<const std::int64_t> timing)
{
    drmModeModeInfo mode{};
    mode.hdisplay = mode.hsync_start = mode.hsync_end = timing[0];
    mode.vdisplay = mode.vsync_start = mode.vsync_end = timing[1];
    mode.htotal = timing[2];
    mode.vtotal = timing[3];
    mode.clock = timing[4];
    mode.flags = timing[5];
    std::snprintf(mode.name, sizeof(mode.name), "%ux%u", mode.hdisplay, mode.vdisplay);
    return mode;
}

} // namespace

Descriptor open_card(const std::string &name)
{
    if (name.starts_with('/'))
        return Descriptor(require(open(name.c_str(), O_RDWR | O_CLOEXEC), "open the card"));

    for (int index = 0; index < max_cards; ++index) {
        const std::string path = "/dev/dri/card" + std::to_string(index);
        Descriptor card(open(path.c_str(), O_RDWR | O_CLOEXEC));
        if (card.get() >= 0 && is_card_of(card.get(), name))
            return card;
    }
    throw Refusal{ENOENT, "find a card of " + name};
}

void await(int fd, std::int64_t milliseconds, const char *action)
{
    pollfd request{.fd = fd, .events = POLLIN, .revents = 0};
    if (require(poll(&request, 1, static_cast<int>(milliseconds)), action) == 0)
        throw Refusal{ETIMEDOUT, action};
}

Card::Card(const std::string &name, Api api) : descriptor_(open_card(name))
{
    require(drmSetClientCap(fd(), DRM_CLIENT_CAP_UNIVERSAL_PLANES, 1), "ask for all planes");
    if (api != Api::legacy) {
        require(drmSetClientCap(fd(), DRM_CLIENT_CAP_ATOMIC, 1), "ask for atomic KMS");
        // Refused by the drivers that have no hot spots, and needed by the others.
        drmSetClientCap(fd(), cursor_hot_spot_capability, 1);
    }
    if (api == Api::atomic_with_writeback)
        require(drmSetClientCap(fd(), DRM_CLIENT_CAP_WRITEBACK_CONNECTORS, 1), "ask for writeback");

    const auto resources = owned(drmModeGetResources(fd()), drmModeFreeResources, "list objects");
    for (int index = 0; index < resources->count_crtcs; ++index)
        objects_["crtc" + std::to_string(index)] = resources->crtcs[index];
    name_connectors(*resources);
    name_planes(resources->count_crtcs);
}

void Card::name_connectors(const drmModeRes &resources)
{
    std::map<std::string, int> counts;
    for (const std::uint32_t id : std::span(resources.connectors, resources.count_connectors)) {
        const auto connector =
            owned(drmModeGetConnectorCurrent(fd(), id), drmModeFreeConnector, "get a connector");
        const std::string kind =
            connector->connector_type == DRM_MODE_CONNECTOR_WRITEBACK ? "writeback" : "connector";
        objects_[kind + std::to_string(counts[kind]++)] = id;
    }
}

void Card::name_planes(int crtc_count)
{
    const auto planes =
        owned(drmModeGetPlaneResources(fd()), drmModeFreePlaneResources, "list the planes");
    std::map<int, int> overlay_counts;

    for (const std::uint32_t id : std::span(planes->planes, planes->count_planes)) {
        const auto plane = owned(drmModeGetPlane(fd(), id), drmModeFreePlane, "get a plane");
        const std::uint64_t type = values(id).at("type");
        for (int crtc = 0; crtc < crtc_count; ++crtc) {
            if ((plane->possible_crtcs >> crtc & 1) == 0)
                continue;
            const std::string index = std::to_string(crtc);
            if (type == DRM_PLANE_TYPE_OVERLAY)
                objects_["overlay" + index + "." + std::to_string(overlay_counts[crtc]++)] = id;
            else
                objects_[(type == DRM_PLANE_TYPE_PRIMARY ? "primary" : "cursor") + index] = id;
        }
    }
}

const Property &Card::property_by_id(std::uint32_t id)
{
    if (!properties_.contains(id)) {
        const auto found =
            owned(drmModeGetProperty(fd(), id), drmModeFreeProperty, "get a property");
        Property &property = properties_[id] = {id, found->name, {}};
        for (const auto &enumerator : std::span(found->enums, found->count_enums))
            property.enumerators[enumerator.name] = enumerator.value;
    }
    return properties_[id];
}

std::map<std::string, std::uint64_t> Card::values(std::uint32_t object)
{
    const auto list = owned(drmModeObjectGetProperties(fd(), object, DRM_MODE_OBJECT_ANY),
                            drmModeFreeObjectProperties, "list properties");
    std::map<std::string, std::uint64_t> values;
    for (std::uint32_t index = 0; index < list->count_props; ++index) {
        const Property &property = property_by_id(list->props[index]);
        values[property.name] = list->prop_values[index];
        property_ids_[object][property.name] = property.id;
    }
    return values;
}

const Property &Card::property(std::uint32_t object, const std::string &name)
{
    if (!property_ids_.contains(object))
        values(object);
    return property_by_id(find_named(property_ids_[object], name));
}

drmModeModeInfo Card::mode(const std::string &connector, const std::string &text)
{
    if (text.find(',') != std::string::npos)
        return make_mode(to_numbers(text, ',', 6));

    const std::size_t at = text.find('@');
    const auto size = to_numbers(text.substr(0, at), 'x', 2);
    const std::int64_t refresh = at == std::string::npos ? 0 : to_number(text.substr(at + 1));

    for (const auto get : {drmModeGetConnectorCurrent, drmModeGetConnector}) {
        const auto found = owned(get(fd(), object(connector)), drmModeFreeConnector, "list modes");
        for (const drmModeModeInfo &mode : std::span(found->modes, found->count_modes))
            if (mode.hdisplay == size[0] && mode.vdisplay == size[1] &&
                (refresh == 0 || mode.vrefresh == refresh))
                return mode;
    }

    // Totals that make the clock a whole number of kHz.
    const std::int64_t htotal = (size[0] / 50 + 1) * 50;
    const std::int64_t vtotal = (size[1] / 20 + 1) * 20;
    const std::int64_t clock = htotal * vtotal / 1000 * (refresh != 0 ? refresh : 60);
    return make_mode(std::vector<std::int64_t>{size[0], size[1], htotal, vtotal, clock, 0});
}

} // namespace transom::kms
