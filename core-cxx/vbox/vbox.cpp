// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "core-cxx/vbox/vbox.h"

#include "core-cxx/vbox/adapter.hpp"

using transom::vbox::Adapter;

namespace {

Adapter &adapter(transom_vbox *vbox)
{
    return *reinterpret_cast<Adapter *>(vbox);
}

const Adapter &adapter(const transom_vbox *vbox)
{
    return *reinterpret_cast<const Adapter *>(vbox);
}

} // namespace

bool transom_vbox_detect(const transom_vbox_ops *ops, void *context)
{
    return transom::vbox::Host(*ops, context).has_hgsmi();
}

size_t transom_vbox_sizeof()
{
    return sizeof(Adapter);
}

int transom_vbox_open(transom_vbox *vbox, const transom_vbox_setup *setup)
{
    return to_c(Adapter::open(vbox, *setup));
}

void transom_vbox_connect(transom_vbox *vbox)
{
    adapter(vbox).connect();
}

void transom_vbox_disconnect(transom_vbox *vbox)
{
    adapter(vbox).disconnect();
}

bool transom_vbox_interrupt(const transom_vbox *vbox)
{
    return adapter(vbox).interrupt();
}

bool transom_vbox_refresh(transom_vbox *vbox)
{
    return adapter(vbox).refresh();
}

void transom_vbox_get_monitor(const transom_vbox *vbox, uint32_t screen,
                              transom_vbox_monitor *monitor)
{
    *monitor = adapter(vbox).monitors().describe(screen);
}

void transom_vbox_get_status(const transom_vbox *vbox, transom_vbox_status *status)
{
    *status = adapter(vbox).status();
}

bool transom_vbox_mode_fits(const transom_vbox *vbox, uint32_t width, uint32_t height)
{
    return adapter(vbox).monitors().fits({width, height});
}

bool transom_vbox_check_mode(const transom_vbox *vbox, uint32_t width, uint32_t height)
{
    return adapter(vbox).monitors().check_mode({width, height});
}

transom_vbox_canvas transom_vbox_enable(transom_vbox *vbox, uint32_t screen, uint32_t width,
                                        uint32_t height)
{
    return adapter(vbox).enable(screen, {width, height});
}

void transom_vbox_disable(transom_vbox *vbox, uint32_t screen, transom_vbox_power power)
{
    adapter(vbox).disable(screen, power);
}

void transom_vbox_present(transom_vbox *vbox, uint32_t screen, const transom_vbox_frame *frame)
{
    adapter(vbox).present(screen, *frame);
}

bool transom_vbox_offer_cursor(transom_vbox *vbox, uint32_t screen,
                               const transom_vbox_cursor *cursor)
{
    return adapter(vbox).offer_cursor(screen, cursor);
}
