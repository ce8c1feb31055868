// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "core-cxx/vbox/protocol.hpp"
#include "core-cxx/vbox/vbox.h"

namespace transom::vbox {

// The adapter's ports, and the other things that the core asks of its caller.
class Host {
public:
    Host(const transom_vbox_ops &ops, void *context) : ops_(&ops), context_(context) {}

    bool has_hgsmi() const;
    std::uint32_t vram_size() const;
    void write(Port port, std::uint32_t value) const;
    void write(VbeIndex index, std::uint16_t value) const;

    __attribute__((format(printf, 2, 3))) void log(const char *format, ...) const;
    void reoffer_cursors() const { ops_->reoffer_cursors(context_); }

private:
    const transom_vbox_ops *ops_;
    void *context_;
};

} // namespace transom::vbox
