/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The planes of one CRTC as the compositor's scene, kept between commits. */
#ifndef TRANSOM_STACK_H
#define TRANSOM_STACK_H

#include <linux/dma-direction.h>

#include <drm/drm_atomic.h>

#include "core-cxx/compose/compose.h"
#include "drm-common/compat.h"

/**
 * struct transom_origin - where a layer comes from
 * @plane: its plane
 * @fb: its framebuffer, which is mapped. The stack holds a reference.
 * @hot_x: a cursor's hot spot
 * @hot_y: likewise
 */
struct transom_origin {
	struct drm_plane *plane;
	struct drm_framebuffer *fb;
	int hot_x;
	int hot_y;
};

/**
 * struct transom_stack - the visible planes of a CRTC
 * @scene: its layers are in Z order, so a cursor comes last
 * @origins: one for each layer
 * @color: what @scene may point to. It is large, so it is copied only then.
 */
struct transom_stack {
	struct transom_scene scene;
	struct transom_origin origins[TRANSOM_MAX_LAYERS];
	struct transom_color color;
};

void transom_layer_describe(const struct drm_plane_state *state, struct transom_layer *layer);

/* Takes the screen's size and its colour properties. */
void transom_stack_set_crtc(struct transom_stack *stack, const struct drm_crtc_state *state);

/*
 * Fills @stack with the layers of @previous as the commit changes them. Takes
 * references of its own, and leaves those of @previous to the caller.
 */
void transom_stack_set_planes(struct transom_stack *stack, const struct transom_stack *previous,
			      struct drm_crtc *crtc, struct drm_atomic_state *state);

/* @copy takes over the references, and must hold none of its own. */
void transom_stack_move(struct transom_stack *copy, const struct transom_stack *stack);

/* Likewise, but @copy takes references of its own. */
void transom_stack_copy(struct transom_stack *copy, const struct transom_stack *stack);

/* Drops the layers from @count on. The last reference to a framebuffer calls the driver. */
void transom_stack_truncate(struct transom_stack *stack, unsigned int count);

/* The layer of @plane, or -1 if it has none. */
int transom_stack_find(const struct transom_stack *stack, const struct drm_plane *plane);

/* Bracket reading the layers, for the exporters of imported buffers. */
int transom_stack_begin_access(const struct transom_stack *stack);
void transom_stack_end_access(const struct transom_stack *stack);

#endif
