// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// A guest does not acknowledge a removal, and overlooks one that is undone before it looks. So the
// removal is repeated, for longer each time, until the guest offers a new ring.
#include "backend/input/replug.hpp"

#include "backend/input/input_ring.hpp"

namespace transom::backend {
namespace {

constexpr Clock::duration first_absence = 250ms;
constexpr Clock::duration longest_absence = 8s;
constexpr auto probe_time = 2s;

} // namespace

Replug::Replug(Device &device)
    : device_(device), nodes_{{"backend", device.frontend().string("backend")},
                              {"backend-id", "0"},
                              {"state", text(XenbusStateInitialising)}},
      absence_(first_absence), timer_(device.loop(), [this] { advance(); })
{
    remove_frontend();
}

Replug::~Replug()
{
    if (removed_)
        advance();
}

void Replug::remove_frontend()
{
    toolstack_.remove(device_.frontend().path());
    removed_ = true;
    timer_.start(absence_);
    absence_ = std::min(2 * absence_, longest_absence);
}

void Replug::restore_frontend()
{
    removed_ = false;
    timer_.start(probe_time + absence_);
    const std::string &path = device_.frontend().path();
    toolstack_.atomically([&] {
        // It may have been detached in the meantime.
        if (toolstack_.read(device_.backend().path("online")) != "1")
            return;
        toolstack_.remove(path);
        toolstack_.make_directory(path, device_.guest().id, 0);
        toolstack_.write(path, nodes_);
    });
}

void Replug::advance()
try {
    if (removed_)
        restore_frontend();
    else if (!device_.connected() && !device_.frontend().find(XENKBD_FIELD_RING_GREF))
        remove_frontend();
} catch (const Error &error) {
    device_.log("cannot plug it in again: ", error.what());
}

bool has_started_a_frontend(const Guest &guest)
{
    const Directory devices(guest.host.store, text("/local/domain/", guest.id, "/device"));
    for (const std::string &type : devices.children())
        for (const std::string &index : devices.at(type).children())
            if (parse_number(devices.at(type).at(index).find("state").value_or("")) >
                std::uint32_t{XenbusStateInitialising})
                return true;
    return false;
}

} // namespace transom::backend
