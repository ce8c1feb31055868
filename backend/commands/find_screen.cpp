// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/commands/find_screen.hpp"

#include "backend/display/display.hpp"

namespace transom::backend {
namespace {

// With no index, the guest's first.
Display &find_display(const Bus &bus, const Guest &guest, const std::string &index)
{
    for (Device *device : bus.devices(guest, XENDISPL_DRIVER_NAME))
        if (index.empty() || parse_number(index) == device->index())
            return dynamic_cast<Display &>(*device);
    throw Error(ENOENT, guest.label(), " has no display", index.empty() ? "" : " " + quote(index),
                "; `transom list` shows its devices");
}

Screen &find_connector(Display &display, const std::string &index_or_id)
{
    const auto index = parse_number(index_or_id);
    const std::vector<Output> outputs = display.outputs();
    for (std::size_t i = 0; i < outputs.size(); i++)
        if (index ? *index == i : outputs[i].unique_id == index_or_id)
            return display.screen(i);
    throw Error(ENOENT, "display ", display.index(), " of ", display.guest().label(),
                " has no connector ", quote(index_or_id), "; `transom list` shows those it has");
}

} // namespace

Screen &find_screen(const Bus &bus, const Words &question)
{
    return find_connector(find_display(bus, bus.find_guest(question.at(0)), question.at(1)),
                          question.at(2));
}

} // namespace transom::backend
