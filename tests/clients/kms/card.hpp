// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// An open DRM device, whose objects go by names that hold on every driver:
// crtc0, connector0, writeback0, primary0, cursor0, and overlay0.2 for the
// third overlay that CRTC 0 can use.

#pragma once

#include <xf86drm.h>
#include <xf86drmMode.h>

#include <memory>

#include "tests/clients/kms/command.hpp"
#include "tests/clients/kms/descriptor.hpp"

namespace transom::kms {

// Takes over what a libdrm call returned.
template <typename Thing>
auto owned(Thing *thing, void (*release)(Thing *), const char *action)
{
    require(thing ? 0 : -1, action);
    return std::unique_ptr<Thing, void (*)(Thing *)>(thing, release);
}

// Opens a path, or the first card of a driver, or with "any" the first card that has CRTCs.
Descriptor open_card(const std::string &name);

// Waits for input, for at most `milliseconds`.
void await(int fd, std::int64_t milliseconds, const char *action);

struct Property {
    std::uint32_t id;
    std::string name;
    std::map<std::string, std::uint64_t> enumerators;
};

class Card {
public:
    enum class Api { legacy, atomic, atomic_with_writeback };

    Card(const std::string &name, Api api);

    int fd() const { return descriptor_.get(); }
    const std::map<std::string, std::uint32_t> &objects() const { return objects_; }
    std::uint32_t object(const std::string &name) { return find_named(objects_, name); }

    const Property &property(std::uint32_t object, const std::string &name);
    std::map<std::string, std::uint64_t> values(std::uint32_t object);

    // "WxH[@HZ]" is the connector's mode if it has one, or else is made up.
    // "W,H,HTOTAL,VTOTAL,KHZ,FLAGS" gives the timing.
    drmModeModeInfo mode(const std::string &connector, const std::string &text);

private:
    void name_connectors(const drmModeRes &resources);
    void name_planes(int crtc_count);
    const Property &property_by_id(std::uint32_t id);

    Descriptor descriptor_;
    std::map<std::string, std::uint32_t> objects_;
    std::map<std::uint32_t, Property> properties_;
    std::map<std::uint32_t, std::map<std::string, std::uint32_t>> property_ids_;
};

} // namespace transom::kms
