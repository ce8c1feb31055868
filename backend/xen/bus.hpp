// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <list>

#include "backend/xen/device.hpp"

namespace transom::backend {

// Keeps one Device for each that the toolstack has assigned to this domain.
class Bus : Pinned {
public:
    Bus(Host &host, const DeviceKinds &kinds);

    [[nodiscard]] const DeviceKinds &kinds() const { return kinds_; }
    // In order of id.
    [[nodiscard]] std::vector<Guest *> guests() const;
    // In order of type and index. An empty type matches all.
    [[nodiscard]] std::vector<Device *> devices(const Guest &guest,
                                                const std::string &type = "") const;
    // As with xl, digits are an id and anything else is a name. Throws if there is none.
    [[nodiscard]] Guest &find_guest(const std::string &name_or_id) const;

    void stop();
    [[nodiscard]] bool stopped() const;

private:
    using Key = std::tuple<domid_t, std::string, std::uint32_t>;

    void on_change(DeviceKind &kind, const std::string &path);
    void scan(DeviceKind &kind);
    void update(DeviceKind &kind, const std::string &domain, const std::string &index);
    std::shared_ptr<Guest> get_guest(domid_t domain);

    Host &host_;
    const DeviceKinds &kinds_;
    std::map<domid_t, std::weak_ptr<Guest>> guests_;
    std::map<Key, std::unique_ptr<Device>> devices_;
    std::list<StoreWatch> watches_;
    std::vector<std::shared_ptr<void>> kind_contexts_;
};

} // namespace transom::backend
