// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <drm/drm_modeset_helper_vtables.h>

int probe(const struct drm_plane_helper_funcs *funcs)
{
	return funcs->atomic_async_check(NULL, NULL, false);
}
