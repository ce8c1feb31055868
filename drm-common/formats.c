// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Which formats a primary plane suggests to a desktop.
 *
 * mutter and KWin draw in the deepest format of IN_FORMATS. A guest has no GPU,
 * and 10 bits take llvmpipe off its fast path, only for the host to drop two of
 * them. So that property leaves deep formats out. The plane's own list has them,
 * and they work for any program that asks for them.
 */

#include <linux/moduleparam.h>

#include <drm/drm_fourcc.h>
#include <drm/drm_property.h>

#include "drm-common/pipe.h"

static bool suggest_10bit;
module_param(suggest_10bit, bool, 0644);
MODULE_PARM_DESC(suggest_10bit, "Suggest 10 and 16 bits to desktops on new cards (default: no)");

struct in_formats {
	struct drm_format_modifier_blob header;
	struct drm_format_modifier linear;
	u32 formats[TRANSOM_SOURCE_FORMATS];
};

int transom_primary_suggest_formats(struct drm_plane *plane)
{
	struct in_formats list = {
		.header = {
			.version = FORMAT_BLOB_CURRENT,
			.formats_offset = offsetof(struct in_formats, formats),
			.count_modifiers = 1,
			.modifiers_offset = offsetof(struct in_formats, linear),
		},
		.linear.modifier = DRM_FORMAT_MOD_LINEAR,
	};
	struct drm_property_blob *blob;
	unsigned int i, count = 0;

	if (READ_ONCE(suggest_10bit))
		return 0;

	for (i = 0; i < plane->format_count; i++)
		if (!transom_format_is_deep_rgb(plane->format_types[i]))
			list.formats[count++] = plane->format_types[i];
	list.header.count_formats = count;
	list.linear.formats = GENMASK_ULL(count - 1, 0);

	/* The mode configuration frees it, as it does the blob that this one replaces. */
	blob = drm_property_create_blob(plane->dev, list.header.formats_offset + count * sizeof(u32),
					&list);
	if (IS_ERR(blob))
		return PTR_ERR(blob);

	/* DRM leaves the property out if it lacked the memory for its own blob. */
	if (drm_object_property_set_value(&plane->base, plane->dev->mode_config.modifiers_property,
					  blob->base.id))
		return -ENOMEM;
	return 0;
}
