// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// How much of the guest's one grant table our devices may take.

#include "core-cxx/xen/xen.h"

// A quarter always stays with the disk and the network. Optional grants stop a quarter earlier,
// so that one device's cache of buffers never starves another device.
size_t transom_xen_budget(size_t table, transom_xen_need need)
{
    return table / 4 * (need == TRANSOM_XEN_ESSENTIAL ? 3 : 2);
}

bool transom_xen_budget_allows(const transom_xen_usage *usage, size_t grants, transom_xen_need need)
{
    // A backend that never unmaps would otherwise collect the whole budget, a buffer at a time.
    if (usage->stranded > usage->table / 4)
        return false;
    const size_t budget = transom_xen_budget(usage->table, need);
    return usage->held <= budget && grants <= budget - usage->held;
}
