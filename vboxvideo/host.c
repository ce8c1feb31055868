// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The adapter's ports, memory and interrupt, on behalf of the core. */

#include <linux/aperture.h>
#include <linux/debugfs.h>
#include <linux/interrupt.h>
#include <linux/io.h>
#include <linux/pci.h>
#include <linux/ratelimit.h>
#include <linux/seq_file.h>

#include <drm/drm_file.h>
#include <drm/drm_managed.h>
#include <drm/drm_print.h>

#include "vboxvideo/card.h"

#define VRAM_BAR 0

static u16 host_read16(void *context, u16 port)
{
	return inw(port);
}

static u32 host_read32(void *context, u16 port)
{
	return inl(port);
}

static void host_write16(void *context, u16 port, u16 value)
{
	struct vbox_card *card = context;

	atomic64_inc(&card->port_writes);
	outw(value, port);
}

static void host_write32(void *context, u16 port, u32 value)
{
	struct vbox_card *card = context;

	atomic64_inc(&card->port_writes);
	outl(value, port);
}

static __printf(2, 0) void host_log(void *context, const char *format, va_list arguments)
{
	struct vbox_card *card = context;
	char line[200];

	if (!__ratelimit(&card->log_limit))
		return;
	vsnprintf(line, sizeof(line), format, arguments);
	drm_notice(&card->kms.drm, "%s\n", line);
}

/* The caller may hold an output's lock, which a repaint takes. */
static void host_reoffer_cursors(void *context)
{
	struct vbox_card *card = context;

	queue_work(system_freezable_wq, &card->cursor_work);
}

static const struct transom_vbox_ops host_ops = {
	.read16 = host_read16,
	.read32 = host_read32,
	.write16 = host_write16,
	.write32 = host_write32,
	.log = host_log,
	.reoffer_cursors = host_reoffer_cursors,
};

static void cursor_work(struct work_struct *work)
{
	struct vbox_card *card = container_of(work, struct vbox_card, cursor_work);
	unsigned int i;

	for (i = 0; i < card->kms.output_count; i++)
		transom_output_repaint(&card->outputs[i].base);
}

static void refresh_work(struct work_struct *work)
{
	struct vbox_card *card = container_of(work, struct vbox_card, refresh_work);
	bool changed;

	mutex_lock(&card->lock);
	changed = transom_vbox_refresh(card->core);
	mutex_unlock(&card->lock);

	if (changed)
		vbox_outputs_hotplug(card);
}

static irqreturn_t host_interrupt(int irq, void *data)
{
	struct vbox_card *card = data;

	if (!transom_vbox_interrupt(card->core))
		return IRQ_NONE;
	queue_work(system_freezable_wq, &card->refresh_work);
	return IRQ_HANDLED;
}

static int status_show(struct seq_file *file, void *unused)
{
	struct vbox_card *card = file->private;
	struct transom_vbox_status status;
	u64 pixels_copied = 0;
	unsigned int i;

	mutex_lock(&card->lock);
	transom_vbox_get_status(card->core, &status);
	mutex_unlock(&card->lock);
	for (i = 0; i < card->kms.output_count; i++)
		pixels_copied += transom_output_pixels_composed(&card->outputs[i].base);

	seq_printf(file, "screens: %u\n", status.screen_count);
	seq_printf(file, "vram_bytes: %u\n", status.vram_size);
	seq_printf(file, "screen_vram_bytes: %u\n", status.screen_vram_size);
	seq_printf(file, "host_heap_bytes: %u\n", status.host_heap_size);
	seq_printf(file, "vbva: %d\n", status.has_vbva);
	seq_printf(file, "host_draws_cursor: %d\n", status.host_draws_cursor);
	seq_printf(file, "port_writes: %lld\n", atomic64_read(&card->port_writes));
	seq_printf(file, "modesets: %llu\n", status.modesets);
	seq_printf(file, "pixels_copied: %llu\n", pixels_copied);
	seq_printf(file, "pixels_reported: %llu\n", status.pixels_reported);
	return 0;
}
DEFINE_SHOW_ATTRIBUTE(status);

/* Takes the adapter from the firmware's framebuffer, and learns what the host offers. */
int vbox_host_open(struct vbox_card *card, enum transom_vbox_cursor_policy cursor_policy)
{
	struct drm_device *drm = &card->kms.drm;
	struct pci_dev *pdev = to_pci_dev(drm->dev);
	struct transom_vbox_setup setup = {
		.ops = &host_ops,
		.context = card,
		.vram_size = pci_resource_len(pdev, VRAM_BAR),
		.cursor_policy = cursor_policy,
	};
	resource_size_t vram_start = pci_resource_start(pdev, VRAM_BAR);
	int ret;

	INIT_WORK(&card->refresh_work, refresh_work);
	INIT_WORK(&card->cursor_work, cursor_work);
	ratelimit_default_init(&card->log_limit);
	ret = drmm_mutex_init(drm, &card->lock);
	if (ret)
		return ret;
	card->core = drmm_kzalloc(drm, transom_vbox_sizeof(), GFP_KERNEL);
	if (!card->core)
		return -ENOMEM;

	if (!transom_vbox_detect(&host_ops, card))
		return dev_err_probe(drm->dev, -ENODEV, "the adapter does not speak HGSMI\n");

	ret = aperture_remove_conflicting_pci_devices(pdev, KBUILD_MODNAME);
	if (ret)
		return ret;
	ret = pcim_enable_device(pdev);
	if (ret)
		return ret;
	if (!devm_request_mem_region(drm->dev, vram_start, setup.vram_size, KBUILD_MODNAME))
		return dev_err_probe(drm->dev, -EBUSY, "another driver holds the video memory\n");
	card->vram = devm_memremap(drm->dev, vram_start, setup.vram_size, MEMREMAP_WC);
	if (IS_ERR(card->vram))
		return PTR_ERR(card->vram);

	setup.vram = card->vram;
	return transom_vbox_open(card->core, &setup);
}

static void cancel_refresh(void *data)
{
	struct vbox_card *card = data;

	cancel_work_sync(&card->refresh_work);
}

/* Needs a registered device, for the hotplug events that may follow. */
int vbox_host_start(struct vbox_card *card)
{
	struct drm_device *drm = &card->kms.drm;
	int ret;

	ret = devm_add_action_or_reset(drm->dev, cancel_refresh, card);
	if (ret)
		return ret;
	/* The picture needs no interrupt, so its absence is no reason to leave the screen dark. */
	if (devm_request_irq(drm->dev, to_pci_dev(drm->dev)->irq, host_interrupt, IRQF_SHARED,
			     KBUILD_MODNAME, card))
		drm_warn(drm, "no interrupt: the guest will not follow the window's size\n");

	debugfs_create_file("vbox", 0444, drm->primary->debugfs_root, card, &status_fops);
	vbox_host_connect(card);
	return 0;
}

/* No interrupt has told of what the host wished for while we were away. */
void vbox_host_connect(struct vbox_card *card)
{
	mutex_lock(&card->lock);
	transom_vbox_connect(card->core);
	mutex_unlock(&card->lock);
	queue_work(system_freezable_wq, &card->refresh_work);
}

void vbox_host_disconnect(struct vbox_card *card)
{
	mutex_lock(&card->lock);
	transom_vbox_disconnect(card->core);
	mutex_unlock(&card->lock);
}
