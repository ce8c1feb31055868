// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Takes the pipeline's cursor to the core. */

#include "drm-xen-front/card.h"

/* It waits for no backend, and may run while present() does. */
bool xen_front_take_cursor(struct transom_output *base, const struct transom_cursor *cursor)
{
	struct xen_card *card = to_xen_card(base->kms);
	struct transom_display_cursor wanted;
	bool taken;

	if (cursor)
		wanted = (struct transom_display_cursor) {
			.pixels = cursor->pixels,
			.pitch = cursor->pitch,
			.width = cursor->width,
			.height = cursor->height,
			.x = cursor->x,
			.y = cursor->y,
			.hot_x = cursor->hot_x,
			.hot_y = cursor->hot_y,
			.image_changed = cursor->image_changed,
		};

	guard(mutex)(&card->link.lock);
	taken = transom_display_set_cursor(card->core, base->index, cursor ? &wanted : NULL);
	transom_xen_link_run(&card->link);
	return taken;
}

/*
 * DRM hides a cursor plane with hot spot properties from atomic clients that do
 * not ask for them. mutter and KWin fill them in wherever they exist, but ask
 * only on four drivers that they know by name, and xendrm-du is not one.
 */
int xen_front_open(struct drm_device *drm, struct drm_file *file)
{
	transom_compat_list_cursor_plane(file);
	return 0;
}
