// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The counters in /sys/kernel/debug/dri/N/vbox. */

#include <linux/debugfs.h>
#include <linux/seq_file.h>

#include <drm/drm_file.h>

#include "vboxvideo/card.h"

static int vbox_status_show(struct seq_file *file, void *unused)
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
DEFINE_SHOW_ATTRIBUTE(vbox_status);

/* DRM removes the file, with the card's directory. */
void vbox_debugfs_init(struct vbox_card *card)
{
	debugfs_create_file("vbox", 0444, card->kms.drm.primary->debugfs_root, card,
			    &vbox_status_fops);
}
