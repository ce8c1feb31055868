// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * VirtualBox integrates the mouse only while the guest has a relative one
 * switched on, and the small kernel has no driver that would do that.
 */

#include <linux/io.h>
#include <linux/module.h>

#define CONTROLLER_DATA		0x60
#define CONTROLLER_COMMAND	0x64
#define NEXT_BYTE_TO_MOUSE	0xd4
#define ENABLE_REPORTING	0xf4

static int __init ps2_mouse_load(void)
{
	outb(NEXT_BYTE_TO_MOUSE, CONTROLLER_COMMAND);
	outb(ENABLE_REPORTING, CONTROLLER_DATA);
	return 0;
}
module_init(ps2_mouse_load);

MODULE_DESCRIPTION("Switches the PS/2 mouse on, for Transom's lab");
MODULE_LICENSE("Dual MIT/GPL");
