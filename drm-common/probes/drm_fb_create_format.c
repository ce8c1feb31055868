// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <drm/drm_mode_config.h>

void probe(struct drm_mode_config_funcs *funcs)
{
	funcs->fb_create(NULL, NULL, NULL, NULL);
}
