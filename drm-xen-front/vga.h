/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef XEN_FRONT_VGA_H
#define XEN_FRONT_VGA_H

struct device;

void xen_front_warn_of_emulated_vga(struct device *dev);

#endif
