// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <drm/drm_plane.h>

void *probe = drm_plane_add_size_hints_property;
