// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Translates plane states into the compositor's scene. */

#include <drm/drm_blend.h>
#include <drm/drm_gem_framebuffer_helper.h>

#include "drm-common/pipe.h"

#define SAME_VALUE(ours, drms) static_assert((int)(ours) == (int)(drms))

SAME_VALUE(TRANSOM_ROTATE_90, DRM_MODE_ROTATE_90);
SAME_VALUE(TRANSOM_ROTATE_180, DRM_MODE_ROTATE_180);
SAME_VALUE(TRANSOM_ROTATE_270, DRM_MODE_ROTATE_270);
SAME_VALUE(TRANSOM_REFLECT_X, DRM_MODE_REFLECT_X);
SAME_VALUE(TRANSOM_REFLECT_Y, DRM_MODE_REFLECT_Y);
SAME_VALUE(TRANSOM_ALPHA_OPAQUE, DRM_BLEND_ALPHA_OPAQUE);
SAME_VALUE(TRANSOM_BLEND_COVERAGE, DRM_MODE_BLEND_COVERAGE);
SAME_VALUE(TRANSOM_BLEND_NONE, DRM_MODE_BLEND_PIXEL_NONE);
SAME_VALUE(TRANSOM_FILTER_NEAREST, DRM_SCALING_FILTER_NEAREST_NEIGHBOR);
SAME_VALUE(TRANSOM_ENCODING_BT709, DRM_COLOR_YCBCR_BT709);
SAME_VALUE(TRANSOM_ENCODING_BT2020, DRM_COLOR_YCBCR_BT2020);
SAME_VALUE(TRANSOM_RANGE_FULL, DRM_COLOR_YCBCR_FULL_RANGE);

static struct transom_rect from_drm_rect(struct drm_rect rect)
{
	return (struct transom_rect){ rect.x1, rect.y1, rect.x2, rect.y2 };
}

void transom_layer_describe(const struct drm_plane_state *state, struct transom_layer *layer)
{
	transom_framebuffer_describe(state->fb, &layer->image);
	layer->image.encoding = (enum transom_encoding)state->color_encoding;
	layer->image.range = (enum transom_range)state->color_range;
	layer->source = from_drm_rect(drm_plane_state_src(state));
	layer->dest = from_drm_rect(drm_plane_state_dest(state));
	layer->zpos = state->zpos;
	layer->rotation = state->rotation;
	layer->alpha = state->alpha;
	layer->blend = state->pixel_blend_mode;
	layer->filter = (enum transom_filter)state->scaling_filter;
}

/* Of two planes with one zpos, DRM has the later one in front. */
static bool is_in_front(const struct transom_stack *stack, unsigned int index,
			const struct transom_layer *layer, const struct drm_plane *plane)
{
	if (stack->scene.layers[index].zpos != layer->zpos)
		return stack->scene.layers[index].zpos > layer->zpos;
	return stack->origins[index].plane->index > plane->index;
}

static void stack_insert(struct transom_stack *stack, const struct transom_layer *layer,
			 const struct transom_origin *origin)
{
	unsigned int i = stack->scene.layer_count;

	if (WARN_ON_ONCE(i == TRANSOM_MAX_LAYERS))
		return;

	for (; i && is_in_front(stack, i - 1, layer, origin->plane); i--) {
		stack->scene.layers[i] = stack->scene.layers[i - 1];
		stack->origins[i] = stack->origins[i - 1];
	}
	stack->scene.layers[i] = *layer;
	stack->origins[i] = *origin;
	stack->scene.layer_count++;
	drm_framebuffer_get(origin->fb);
}

static void stack_insert_plane(struct transom_stack *stack, const struct drm_plane_state *state)
{
	struct transom_origin origin = { .plane = state->plane, .fb = state->fb };
	struct transom_layer layer;

	transom_compat_hot_spot(state, &origin.hot_x, &origin.hot_y);
	transom_layer_describe(state, &layer);
	stack_insert(stack, &layer, &origin);
}

static const void *blob_data(const struct drm_property_blob *blob)
{
	return blob ? blob->data : NULL;
}

void transom_stack_set_crtc(struct transom_stack *stack, const struct drm_crtc_state *state)
{
	stack->scene.width = state->mode.hdisplay;
	stack->scene.height = state->mode.vdisplay;
	if (!state->color_mgmt_changed && !drm_atomic_crtc_needs_modeset(state))
		return;

	stack->scene.color = NULL;
	if (transom_color_load(&stack->color, blob_data(state->degamma_lut), blob_data(state->ctm),
			       blob_data(state->gamma_lut)))
		stack->scene.color = &stack->color;
}

void transom_stack_set_planes(struct transom_stack *stack, const struct transom_stack *previous,
			      struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	struct drm_plane_state *plane_state;
	struct drm_plane *plane;
	unsigned int i;

	stack->scene.layer_count = 0;
	for (i = 0; i < previous->scene.layer_count; i++)
		if (!drm_atomic_get_new_plane_state(state, previous->origins[i].plane))
			stack_insert(stack, &previous->scene.layers[i], &previous->origins[i]);

	for_each_new_plane_in_state(state, plane, plane_state, i)
		if (plane_state->crtc == crtc && plane_state->visible)
			stack_insert_plane(stack, plane_state);
}

void transom_stack_move(struct transom_stack *copy, const struct transom_stack *stack)
{
	copy->scene = stack->scene;
	memcpy(copy->origins, stack->origins, sizeof(copy->origins));
	if (stack->scene.color) {
		copy->color = stack->color;
		copy->scene.color = &copy->color;
	}
}

void transom_stack_copy(struct transom_stack *copy, const struct transom_stack *stack)
{
	unsigned int i;

	transom_stack_move(copy, stack);
	for (i = 0; i < copy->scene.layer_count; i++)
		drm_framebuffer_get(copy->origins[i].fb);
}

void transom_stack_truncate(struct transom_stack *stack, unsigned int count)
{
	while (stack->scene.layer_count > count)
		drm_framebuffer_put(stack->origins[--stack->scene.layer_count].fb);
}

int transom_stack_find(const struct transom_stack *stack, const struct drm_plane *plane)
{
	unsigned int i;

	for (i = 0; i < stack->scene.layer_count; i++)
		if (stack->origins[i].plane == plane)
			return i;
	return -1;
}

static void stack_end_access_below(const struct transom_stack *stack, unsigned int count)
{
	while (count--)
		drm_gem_fb_end_cpu_access(stack->origins[count].fb, DMA_FROM_DEVICE);
}

int transom_stack_begin_access(const struct transom_stack *stack)
{
	unsigned int i;
	int ret;

	for (i = 0; i < stack->scene.layer_count; i++) {
		ret = drm_gem_fb_begin_cpu_access(stack->origins[i].fb, DMA_FROM_DEVICE);
		if (ret) {
			stack_end_access_below(stack, i);
			return ret;
		}
	}
	return 0;
}

void transom_stack_end_access(const struct transom_stack *stack)
{
	stack_end_access_below(stack, stack->scene.layer_count);
}
