// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * The benchmark's instruments, the same for any driver: a count of the port
 * writes that it executes, and the time of one plain copy into VRAM.
 */

#include <linux/io.h>
#include <linux/kprobes.h>
#include <linux/ktime.h>
#include <linux/module.h>
#include <linux/pci.h>
#include <linux/vmalloc.h>

#define MAX_SITES	64
#define COPY_ROUNDS	30

static char *symbols[MAX_SITES];
static unsigned int offsets[MAX_SITES];
static unsigned int site_count;
module_param_array(symbols, charp, &site_count, 0444);
MODULE_PARM_DESC(symbols, "The MODULE:FUNCTION of each out instruction to count");
module_param_array(offsets, uint, NULL, 0444);
MODULE_PARM_DESC(offsets, "The offset of each in its function");

static unsigned long port_writes;
module_param(port_writes, ulong, 0444);
MODULE_PARM_DESC(port_writes, "Result: how often they have run");

static unsigned int copy_bytes;
module_param(copy_bytes, uint, 0444);
MODULE_PARM_DESC(copy_bytes, "Time a copy of this size into VRAM");

static unsigned long long copy_ns;
module_param(copy_ns, ullong, 0444);
MODULE_PARM_DESC(copy_ns, "Result: the quickest such copy");

static struct kprobe probes[MAX_SITES];
static struct kprobe *probe_list[MAX_SITES];

static int count_port_write(struct kprobe *probe, struct pt_regs *registers)
{
	port_writes++;
	return 0;
}

/* The instruction that our driver copies with, in one go: no slower peer may flatter it. */
static void copy_words(void __iomem *to, const void *from, unsigned long count)
{
	asm volatile("rep movsq" : "+D" (to), "+S" (from), "+c" (count) : : "memory");
}

static int time_copy(void)
{
	struct pci_dev *adapter = pci_get_device(0x80ee, 0xbeef, NULL);
	void __iomem *vram = adapter ? pci_iomap_wc(adapter, 0, copy_bytes) : NULL;
	void *frame = vzalloc(copy_bytes);
	unsigned int round;

	for (round = 0; vram && frame && round < COPY_ROUNDS; round++) {
		u64 start = ktime_get_ns();

		copy_words(vram, frame, copy_bytes / sizeof(u64));
		copy_ns = min_not_zero(copy_ns, ktime_get_ns() - start);
	}

	vfree(frame);
	if (vram)
		pci_iounmap(adapter, vram);
	pci_dev_put(adapter);
	return copy_ns ? 0 : -ENODEV;
}

static int __init meter_load(void)
{
	unsigned int i;

	if (copy_bytes)
		return time_copy();

	for (i = 0; i < site_count; i++) {
		probes[i].symbol_name = symbols[i];
		probes[i].offset = offsets[i];
		probes[i].pre_handler = count_port_write;
		probe_list[i] = &probes[i];
	}
	return register_kprobes(probe_list, site_count);
}
module_init(meter_load);

static void __exit meter_unload(void)
{
	if (!copy_bytes)
		unregister_kprobes(probe_list, site_count);
}
module_exit(meter_unload);

MODULE_DESCRIPTION("Instruments for Transom's VirtualBox benchmark");
MODULE_LICENSE("Dual MIT/GPL");
