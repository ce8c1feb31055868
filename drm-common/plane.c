// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Planes: their properties, and what they refuse. */

#include <drm/drm_atomic_helper.h>
#include <drm/drm_blend.h>
#include <drm/drm_color_mgmt.h>
#include <drm/drm_fourcc.h>
#include <drm/drm_gem_atomic_helper.h>
#include <drm/drm_print.h>

#include "drm-common/pipe.h"

#define MAX_DEVICE_PLANES	32
#define OVERLAYS_PER_CRTC	3

/* Above every other plane, so that an output can show the cursor by its own means. */
#define CURSOR_ZPOS		(MAX_DEVICE_PLANES - 1)

static int plane_check(struct drm_plane *plane, struct drm_atomic_state *state)
{
	struct drm_plane_state *plane_state = drm_atomic_get_new_plane_state(state, plane);
	struct drm_crtc_state *crtc_state = NULL;
	struct transom_layer layer;
	const char *cause;
	int ret;

	if (plane_state->crtc)
		crtc_state = drm_atomic_get_new_crtc_state(state, plane_state->crtc);

	ret = drm_atomic_helper_check_plane_state(plane_state, crtc_state, 1, INT_MAX, true, true);
	if (ret || !plane_state->visible)
		return ret;

	transom_layer_describe(plane_state, &layer);
	cause = transom_layer_check(&layer);
	if (cause) {
		drm_dbg_atomic(plane->dev, "[PLANE:%d:%s] %s\n", plane->base.id, plane->name,
			       cause);
		return -EINVAL;
	}
	return 0;
}

static int plane_prepare_fb(struct drm_plane *plane, struct drm_plane_state *state)
{
	int ret;

	if (state->fb && state->visible) {
		ret = transom_framebuffer_map(state->fb);
		if (ret)
			return ret;
	}
	return drm_gem_plane_helper_prepare_fb(plane, state);
}

static const struct drm_plane_helper_funcs plane_helper_funcs = {
	.atomic_check = plane_check,
	.prepare_fb = plane_prepare_fb,
	.atomic_async_check = transom_cursor_async_check,
	.atomic_async_update = transom_cursor_async_update,
};

static const struct drm_plane_funcs plane_funcs = {
	.update_plane = drm_atomic_helper_update_plane,
	.disable_plane = drm_atomic_helper_disable_plane,
	TRANSOM_STATE_FUNCS(plane),
};

static int plane_add_zpos(struct drm_plane *plane, unsigned int overlay_index)
{
	unsigned int zpos = plane->type == DRM_PLANE_TYPE_PRIMARY ? 0 : 1 + overlay_index;

	if (plane->type == DRM_PLANE_TYPE_CURSOR)
		return drm_plane_create_zpos_immutable_property(plane, CURSOR_ZPOS);
	return drm_plane_create_zpos_property(plane, zpos, 0, CURSOR_ZPOS - 1);
}

static int plane_add_properties(struct drm_plane *plane)
{
	const u32 blend_modes = BIT(DRM_MODE_BLEND_PREMULTI) | BIT(DRM_MODE_BLEND_COVERAGE) |
				BIT(DRM_MODE_BLEND_PIXEL_NONE);
	const u32 filters = BIT(DRM_SCALING_FILTER_DEFAULT) |
			    BIT(DRM_SCALING_FILTER_NEAREST_NEIGHBOR);
	const u32 encodings = BIT(DRM_COLOR_YCBCR_BT601) | BIT(DRM_COLOR_YCBCR_BT709) |
			      BIT(DRM_COLOR_YCBCR_BT2020);
	const u32 ranges = BIT(DRM_COLOR_YCBCR_LIMITED_RANGE) | BIT(DRM_COLOR_YCBCR_FULL_RANGE);
	int ret;

	drm_plane_enable_fb_damage_clips(plane);

	ret = drm_plane_create_alpha_property(plane);
	if (ret)
		return ret;
	ret = drm_plane_create_blend_mode_property(plane, blend_modes);
	if (ret)
		return ret;
	ret = drm_plane_create_rotation_property(plane, DRM_MODE_ROTATE_0,
						 DRM_MODE_ROTATE_MASK | DRM_MODE_REFLECT_MASK);
	if (ret)
		return ret;
	ret = drm_plane_create_scaling_filter_property(plane, filters);
	if (ret)
		return ret;
	if (plane->type == DRM_PLANE_TYPE_CURSOR)
		return transom_compat_hint_cursor_sizes(plane);
	return drm_plane_create_color_properties(plane, encodings, ranges, DRM_COLOR_YCBCR_BT601,
						 DRM_COLOR_YCBCR_LIMITED_RANGE);
}

struct drm_plane *transom_plane_create(struct drm_device *drm, enum drm_plane_type type,
				       u32 possible_crtcs, unsigned int overlay_index)
{
	static const u64 modifiers[] = { DRM_FORMAT_MOD_LINEAR, DRM_FORMAT_MOD_INVALID };
	u32 formats[TRANSOM_SOURCE_FORMATS];
	unsigned int count = 0;
	struct drm_plane *plane;
	int ret;

	if (type == DRM_PLANE_TYPE_CURSOR) {
		formats[count++] = DRM_FORMAT_ARGB8888;
		formats[count++] = DRM_FORMAT_XRGB8888;
	} else {
		for (; count < ARRAY_SIZE(formats); count++)
			formats[count] = transom_source_format(count);
	}

	plane = __drmm_universal_plane_alloc(drm, sizeof(*plane), 0, possible_crtcs, &plane_funcs,
					     formats, count, modifiers, type, NULL);
	if (IS_ERR(plane))
		return plane;

	drm_plane_helper_add(plane, &plane_helper_funcs);
	ret = plane_add_zpos(plane, overlay_index) ?: plane_add_properties(plane);
	if (!ret && type == DRM_PLANE_TYPE_PRIMARY)
		ret = transom_primary_suggest_formats(plane);
	return ret ? ERR_PTR(ret) : plane;
}

/* Each CRTC gets overlays of its own if there are enough; else all share what there is. */
int transom_overlays_create(struct transom_kms *kms)
{
	unsigned int spare = MAX_DEVICE_PLANES - kms->drm.mode_config.num_total_plane;
	unsigned int i, wanted = kms->output_count * OVERLAYS_PER_CRTC;
	struct drm_plane *plane;

	for (i = 0; i < min(wanted, spare); i++) {
		if (wanted <= spare)
			plane = transom_plane_create(&kms->drm, DRM_PLANE_TYPE_OVERLAY,
						     BIT(i / OVERLAYS_PER_CRTC),
						     i % OVERLAYS_PER_CRTC);
		else
			plane = transom_plane_create(&kms->drm, DRM_PLANE_TYPE_OVERLAY,
						     GENMASK(kms->output_count - 1, 0), i);
		if (IS_ERR(plane))
			return PTR_ERR(plane);
	}
	return 0;
}
