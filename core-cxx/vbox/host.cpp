// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/host.hpp"

namespace transom::vbox {
namespace {

constexpr std::uint16_t number(Port port)
{
    return static_cast<std::uint16_t>(port);
}

} // namespace

// The register takes only the ids of interfaces that the adapter has.
bool Host::has_hgsmi() const
{
    write(VBE_DISPI_INDEX_ID, VBE_DISPI_ID_HGSMI);
    return ops_->read16(context_, number(VBE_DISPI_IOPORT_DATA)) == VBE_DISPI_ID_HGSMI;
}

// A wide read of the data port gives this in place of the id.
std::uint32_t Host::vram_size() const
{
    write(VBE_DISPI_INDEX_ID, VBE_DISPI_ID_HGSMI);
    return ops_->read32(context_, number(VBE_DISPI_IOPORT_DATA));
}

void Host::write(Port port, std::uint32_t value) const
{
    ops_->write32(context_, number(port), value);
}

void Host::write(VbeIndex index, std::uint16_t value) const
{
    ops_->write16(context_, number(VBE_DISPI_IOPORT_INDEX), static_cast<std::uint16_t>(index));
    ops_->write16(context_, number(VBE_DISPI_IOPORT_DATA), value);
}

void Host::log(const char *format, ...) const
{
    va_list arguments;
    va_start(arguments, format);
    ops_->log(context_, format, arguments);
    va_end(arguments);
}

} // namespace transom::vbox
