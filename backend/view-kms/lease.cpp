// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/view-kms/lease.hpp"

#include <fcntl.h>
#include <filesystem>
#include <fstream>
#include <set>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>

#include "backend/base/runtime_directory.hpp"
#include "backend/view-kms/drm.hpp"

namespace transom::backend {
namespace {

namespace fs = std::filesystem;

struct Connector {
    std::string card; // card0
    std::string name; // HDMI-A-1

    auto operator<=>(const Connector &) const = default;

    [[nodiscard]] std::string full_name() const { return card + "-" + name; }
    [[nodiscard]] bool maybe_plugged_in() const
    {
        std::string status;
        std::ifstream("/sys/class/drm/" + full_name() + "/status") >> status;
        return status != "disconnected";
    }
};

std::set<Connector> host_connectors()
{
    std::set<Connector> all;
    std::error_code ignored;
    for (const auto &entry : fs::directory_iterator("/sys/class/drm", ignored)) {
        const std::string name = entry.path().filename();
        const std::size_t dash = name.find('-');
        if (name.starts_with("card") && dash != std::string::npos &&
            name.find("-Writeback-") == std::string::npos)
            all.insert({name.substr(0, dash), name.substr(dash + 1)});
    }
    return all;
}

std::vector<Connector> connectors_called(const std::string &monitor)
{
    std::vector<Connector> found;
    std::string list;
    for (const Connector &each : host_connectors()) {
        if (monitor == "auto" ? each.maybe_plugged_in()
                              : monitor == each.name || monitor == each.full_name())
            found.push_back(each);
        list += text(list.empty() ? "" : ", ", each.full_name(),
                     each.maybe_plugged_in() ? "" : " (unplugged)");
    }
    if (list.empty())
        throw Error(ENODEV, "this host has no graphics card with a connector; load its driver");
    if (found.empty())
        throw Error(ENOENT, "there is no monitor ", quote(monitor), "; this host has ", list);
    return found;
}

// Not the daemon's, which goes when the daemon does.
std::string offers_directory()
{
    return runtime_directory() + "-view";
}

Fd lock_offers()
{
    const std::string path = offers_directory();
    mkdir(path.c_str(), S_IRWXU);
    Fd directory(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
    if (!directory || flock(directory.get(), LOCK_EX))
        throw_errno("cannot open ", path, " (run as root)");
    return directory;
}

Fd open_as_master(const std::string &card)
{
    for (const auto &entry : fs::directory_iterator(offers_directory())) {
        try {
            if (entry.path().filename().string().starts_with(card + "-"))
                return ask(connect_unix(entry.path(), SOCK_SEQPACKET), {"master"}).descriptor;
        } catch (const Error &) {
            // That broker has gone.
        }
    }
    const std::string path = "/dev/dri/" + card;
    Fd opened(open(path.c_str(), O_RDWR | O_CLOEXEC));
    if (!opened)
        throw_errno("cannot open ", path);
    if (!drmIsMaster(opened.get()))
        throw Error(EBUSY, "a display server is using ", path,
                    "; stop it, or leave out --monitor to get a window");
    return opened;
}

DrmPointer<drmModeConnector> probe(int card, const drmModeRes &resources, const Connector &wanted)
{
    for (const std::uint32_t id : std::span(resources.connectors, resources.count_connectors)) {
        const auto known = own(drmModeGetConnectorCurrent(card, id), drmModeFreeConnector);
        const char *type = drmModeGetConnectorTypeName(known->connector_type);
        if (type && text(type, "-", known->connector_type_id) == wanted.name)
            return own(drmModeGetConnector(card, id), drmModeFreeConnector);
    }
    throw Error(ENOENT, wanted.full_name(), " has gone");
}

// The one that drives it comes first, and last those that would leave another monitor dark.
std::multimap<int, std::uint32_t> usable_crtcs(int card, const drmModeRes &resources,
                                               const drmModeConnector &connector)
{
    const std::uint32_t current =
        connector.encoder_id
            ? own(drmModeGetEncoder(card, connector.encoder_id), drmModeFreeEncoder)->crtc_id
            : 0;
    const std::uint32_t possible = drmModeConnectorGetPossibleCrtcs(card, &connector);
    std::multimap<int, std::uint32_t> by_rank;
    for (int index = 0; index < resources.count_crtcs; index++) {
        const auto crtc = own(drmModeGetCrtc(card, resources.crtcs[index]), drmModeFreeCrtc);
        if (possible >> index & 1)
            by_rank.emplace(crtc->crtc_id == current ? 0 : crtc->mode_valid ? 2 : 1, crtc->crtc_id);
    }
    return by_rank;
}

// DRM adds the CRTC's primary and cursor planes, as the master has not asked for universal planes.
Fd create_lease(int card, const Connector &wanted)
{
    const auto resources = own(drmModeGetResources(card), drmModeFreeResources);
    const auto connector = probe(card, *resources, wanted);
    if (connector->connection == DRM_MODE_DISCONNECTED || !connector->count_modes)
        throw Error(ENOLINK, "no monitor is plugged into ", wanted.full_name());

    for (const auto &[rank, crtc] : usable_crtcs(card, *resources, *connector)) {
        const std::array objects{connector->connector_id, crtc};
        std::uint32_t lessee = 0;
        const int lease =
            drmModeCreateLease(card, objects.data(), objects.size(), O_CLOEXEC, &lessee);
        if (lease >= 0)
            return Fd(lease);
        if (lease != -EBUSY)
            throw Error(-lease, "cannot lease ", wanted.full_name(), ": ", std::strerror(-lease));
    }
    throw Error(EBUSY, "another `transom view` is using ", wanted.full_name(),
                " or the last CRTC for it; stop that one, or choose another monitor");
}

} // namespace

Reply MonitorLease::take(const std::string &monitor)
{
    if (offer_)
        throw Error(EBUSY, "the viewer has a monitor already");
    const std::vector<Connector> candidates = connectors_called(monitor);
    const Fd lock = lock_offers();
    for (auto candidate = candidates.begin();; ++candidate) {
        try {
            Fd master = open_as_master(candidate->card);
            Fd lease = create_lease(master.get(), *candidate);
            master_ = std::move(master);
            offer_.emplace(loop_, offers_directory() + "/" + candidate->full_name(),
                           [this](const Words &) {
                               return Reply{.summary = "", .descriptor = Fd(dup(master_.get()))};
                           });
            return {.summary = candidate->name, .descriptor = std::move(lease)};
        } catch (const Error &) {
            if (candidate + 1 == candidates.end())
                throw;
        }
    }
}

} // namespace transom::backend
