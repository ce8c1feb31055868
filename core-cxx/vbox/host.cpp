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
bool Host::speaks_hgsmi() const
{
    write(VbeRegister::id, vbe_id_hgsmi);
    return ops_->read16(context_, number(Port::vbe_data)) == vbe_id_hgsmi;
}

// A wide read of the data port gives this in place of the id.
std::uint32_t Host::vram_size() const
{
    write(VbeRegister::id, vbe_id_hgsmi);
    return ops_->read32(context_, number(Port::vbe_data));
}

void Host::write(Port port, std::uint32_t value) const
{
    ops_->write32(context_, number(port), value);
}

void Host::write(VbeRegister index, std::uint16_t value) const
{
    ops_->write16(context_, number(Port::vbe_index), static_cast<std::uint16_t>(index));
    ops_->write16(context_, number(Port::vbe_data), value);
}

void Host::log(const char *format, ...) const
{
    va_list arguments;
    va_start(arguments, format);
    ops_->log(context_, format, arguments);
    va_end(arguments);
}

} // namespace transom::vbox
