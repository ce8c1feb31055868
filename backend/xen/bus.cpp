// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/xen/bus.hpp"

#include <set>

#include "backend/base/log.hpp"

namespace transom::backend {
namespace {

std::string root_of(const DeviceKind &kind)
{
    return "backend/" + kind.type();
}

} // namespace

Bus::Bus(Host &host, const DeviceKinds &kinds) : host_(host), kinds_(kinds)
{
    for (const auto &kind : kinds_) {
        watches_.emplace_back(host_.store, root_of(*kind),
                              [this, &kind](const std::string &path) { on_change(*kind, path); });
        kind_contexts_.push_back(kind->start(host_));
        scan(*kind);
    }
}

void Bus::on_change(DeviceKind &kind, const std::string &path)
{
    // backend/TYPE/DOMAIN/INDEX/...
    const Words parts = split(path, '/');
    if (parts.size() >= 4)
        update(kind, parts[2], parts[3]);
    else
        scan(kind);
}

void Bus::scan(DeviceKind &kind)
{
    std::set<std::pair<std::string, std::string>> candidates;
    for (const auto &[key, device] : devices_)
        if (device->type() == kind.type())
            candidates.emplace(text(device->guest().id), text(device->index()));

    const Directory root(host_.store, root_of(kind));
    for (const std::string &domain : root.children())
        for (const std::string &index : root.at(domain).children())
            candidates.emplace(domain, index);

    for (const auto &[domain, index] : candidates)
        update(kind, domain, index);
}

void Bus::update(DeviceKind &kind, const std::string &domain, const std::string &index)
{
    const auto domain_id = parse_number(domain);
    const auto number = parse_number(index);
    if (!domain_id || *domain_id >= DOMID_FIRST_RESERVED || !number)
        return;

    const Key key(*domain_id, kind.type(), *number);
    const Directory backend(host_.store, text(root_of(kind), "/", domain, "/", index));
    const auto frontend = backend.find("frontend");
    if (!frontend) {
        devices_.erase(key);
        std::erase_if(guests_, [](const auto &entry) { return entry.second.expired(); });
    } else if (const auto known = devices_.find(key); known != devices_.end()) {
        known->second->schedule_update();
    } else {
        try {
            devices_.emplace(key, kind.create({get_guest(*domain_id), kind.type(), *number, backend,
                                               Directory(host_.store, *frontend)}));
        } catch (const Error &error) {
            log("cannot serve ", backend.path(), ": ", error.what());
        }
    }
}

std::shared_ptr<Guest> Bus::get_guest(domid_t domain)
{
    auto guest = guests_[domain].lock();
    if (!guest)
        guests_[domain] = guest = std::make_shared<Guest>(host_, domain);
    return guest;
}

std::vector<Guest *> Bus::guests() const
{
    std::vector<Guest *> found;
    for (const auto &[id, guest] : guests_)
        if (!guest.expired())
            found.push_back(guest.lock().get());
    return found;
}

std::vector<Device *> Bus::devices(const Guest &guest, const std::string &type) const
{
    std::vector<Device *> found;
    for (const auto &[key, device] : devices_)
        if (&device->guest() == &guest && (type.empty() || device->type() == type))
            found.push_back(device.get());
    return found;
}

Guest &Bus::find_guest(const std::string &name_or_id) const
{
    const auto id = parse_number(name_or_id);
    for (Guest *guest : guests())
        if (id ? guest->id == *id : !name_or_id.empty() && guest->name() == name_or_id)
            return *guest;
    throw Error(ENOENT, "no guest ", quote(name_or_id),
                " has a device here; `transom list` shows those that do");
}

void Bus::stop()
{
    watches_.clear();
    kind_contexts_.clear();
    for (const auto &[key, device] : devices_)
        device->stop();
}

bool Bus::stopped() const
{
    return std::all_of(devices_.begin(), devices_.end(),
                       [](const auto &entry) { return entry.second->stopped(); });
}

} // namespace transom::backend
