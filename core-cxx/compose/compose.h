/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The compositor: turns a scene of layers into the pixels of a target.
 *
 * Nothing here sleeps, allocates or keeps state between calls. Any number of
 * CPUs may compose one scene at once, each with a scratch area of its own and
 * a rectangle that overlaps no other's.
 *
 * Formats are DRM fourcc codes, and every enumeration has DRM's values.
 */
#ifndef TRANSOM_COMPOSE_H
#define TRANSOM_COMPOSE_H

#include "core-cxx/base/c_types.h"

TRANSOM_C_BEGIN

#define TRANSOM_MAX_LAYERS	8
#define TRANSOM_MAX_PLANES	3	/* memory planes of one image */
#define TRANSOM_MAX_IMAGE_SIZE	16384	/* either side of an image or a screen */
#define TRANSOM_MAX_DEST_SIZE	65536	/* either side of a layer, once scaled */
#define TRANSOM_LUT_SIZE	256
#define TRANSOM_REGION_RECTS	16
#define TRANSOM_ALPHA_OPAQUE	0xffff

/* Rotation is counter-clockwise, and follows reflection. */
#define TRANSOM_ROTATE_0	0x01
#define TRANSOM_ROTATE_90	0x02
#define TRANSOM_ROTATE_180	0x04
#define TRANSOM_ROTATE_270	0x08
#define TRANSOM_REFLECT_X	0x10
#define TRANSOM_REFLECT_Y	0x20

enum transom_blend {
	TRANSOM_BLEND_PREMULTIPLIED,
	TRANSOM_BLEND_COVERAGE,
	TRANSOM_BLEND_NONE,
};

enum transom_filter {
	TRANSOM_FILTER_BILINEAR,	/* DRM_SCALING_FILTER_DEFAULT */
	TRANSOM_FILTER_NEAREST,
};

enum transom_encoding {
	TRANSOM_ENCODING_BT601,
	TRANSOM_ENCODING_BT709,
	TRANSOM_ENCODING_BT2020,
};

enum transom_range {
	TRANSOM_RANGE_LIMITED,
	TRANSOM_RANGE_FULL,
};

/*
 * The caller chooses, and answers for the CPU having it. All but the scalar
 * one use vector registers: call between kernel_fpu_begin() and
 * kernel_fpu_end(). All give the same bytes. One that belongs to another
 * architecture is taken as scalar.
 */
enum transom_isa {
	TRANSOM_ISA_SCALAR,
	TRANSOM_ISA_SSE2,
	TRANSOM_ISA_AVX2,
	TRANSOM_ISA_NEON,
};

/* Like struct drm_rect: x2 and y2 lie just outside. */
struct transom_rect {
	int32_t x1, y1, x2, y2;
};

struct transom_plane {
	void *data;	/* the first pixel, any offset applied; needs no alignment */
	size_t size;	/* bytes that may be touched from there on */
	uint32_t pitch;
};

/*
 * Pixels in memory. As a target it is only written, in ascending runs, so it may
 * be write-combined. The X bits of a target are undefined; its A bits are ones.
 */
struct transom_image {
	uint32_t format;
	uint32_t width, height;
	struct transom_plane planes[TRANSOM_MAX_PLANES];
	enum transom_encoding encoding;	/* these two matter only to YUV formats */
	enum transom_range range;
};

/*
 * Give both rectangles as user space did, unclipped: the compositor clips
 * without moving any sample.
 */
struct transom_layer {
	struct transom_image image;
	struct transom_rect source;	/* in the image, 16.16 fixed point */
	struct transom_rect dest;	/* on the screen, or partly or wholly off it */
	uint32_t zpos;			/* higher is nearer; of equals, the later layer */
	uint32_t rotation;		/* one TRANSOM_ROTATE_*, any TRANSOM_REFLECT_* */
	uint16_t alpha;
	enum transom_blend blend;
	enum transom_filter filter;
};

/* How 8-bit pixels go through a struct transom_color, the quickest way first. */
enum transom_color_method {
	TRANSOM_COLOR_LOOK_UP,	/* no channel depends on another */
	TRANSOM_COLOR_MULTIPLY,	/* there is only a matrix, of factors under 8 */
	TRANSOM_COLOR_EACH_STEP,
};

/* What happens to the blended picture, from transom_color_load(). Blue comes first. */
struct transom_color {
	uint16_t degamma[3][TRANSOM_LUT_SIZE];
	int32_t matrix[3][3];	/* 16.16 fixed point */
	uint16_t gamma[3][TRANSOM_LUT_SIZE];
	bool has_gamma;
	enum transom_color_method method;
	uint32_t look_up[3][TRANSOM_LUT_SIZE];	/* each channel's share in the pixel */
};

/* Layers over opaque black. About 1.2 KiB: keep it off the kernel's stack. */
struct transom_scene {
	uint32_t width, height;
	uint32_t layer_count;
	struct transom_layer layers[TRANSOM_MAX_LAYERS];
	const struct transom_color *color;	/* NULL for none */
};

/* Rectangles that are not empty and do not overlap. All zeros is the empty region. */
struct transom_region {
	uint32_t count;
	struct transom_rect rects[TRANSOM_REGION_RECTS];
};

/* Formats */

#define TRANSOM_SOURCE_FORMATS	36
#define TRANSOM_TARGET_FORMATS	10

/* The fourcc at @index, or 0 past the last. XRGB8888 comes first. */
uint32_t transom_source_format(unsigned int index);
uint32_t transom_target_format(unsigned int index);

/* Whether one of those formats is RGB with more than 8 bits a channel. */
bool transom_format_is_deep_rgb(uint32_t format);

/*
 * Checks. Each returns NULL if all is well, or else the cause as a phrase for
 * the log. None looks at a data pointer, so they can run before anything is
 * mapped. Every function further down requires arguments that pass.
 */

const char *transom_layer_check(const struct transom_layer *layer);
const char *transom_scene_check(const struct transom_scene *scene);
const char *transom_target_check(const struct transom_image *target,
				 uint32_t screen_width, uint32_t screen_height);

/* Scenes */

/*
 * Fills @color from a CRTC's DEGAMMA_LUT, CTM and GAMMA_LUT, of which any may be
 * NULL. A table has TRANSOM_LUT_SIZE entries. Returns false if they change
 * nothing: leave @color out of the scene then.
 */
bool transom_color_load(struct transom_color *color, const void *degamma_lut, const void *ctm,
			const void *gamma_lut);

/*
 * The index of the layer whose source rectangle is the screen, pixel for pixel
 * (its alpha bits aside), or -1 if the scene has to be composed. The rectangle
 * starts on a whole pixel, which need not be the image's first. Whether the
 * output takes that format, pitch and position is for the caller to judge.
 * Looks at no data pointer.
 */
int transom_scene_sole_layer(const struct transom_scene *scene);

/* Composing */

/* Bytes of scratch for any scene this wide. It needs no alignment or clearing. */
size_t transom_compose_scratch_size(uint32_t screen_width);

/*
 * Writes the part @rect of the screen to the same place in @target, and nothing
 * else. @rect is clipped to the screen, and for YUV widened to whole blocks.
 * The pixels do not depend on how the screen is cut into rectangles.
 */
void transom_compose(const struct transom_scene *scene, const struct transom_image *target,
		     const struct transom_rect *rect, enum transom_isa isa, void *scratch);

/*
 * For CRCs: writes @rows whole rows, from row @y on, to the start of @pixels as
 * ARGB8888 without padding. Every bit is defined, and equals what an ARGB8888
 * target would get.
 */
void transom_compose_rows(const struct transom_scene *scene, uint32_t y, uint32_t rows,
			  uint32_t *pixels, enum transom_isa isa, void *scratch);

/*
 * A cautious estimate of the nanoseconds that composing @rect takes on a real
 * CPU: for deciding whether other CPUs are worth waking. Uses no vector register.
 */
uint64_t transom_compose_cost(const struct transom_scene *scene, uint32_t target_format,
			      const struct transom_rect *rect, enum transom_isa isa);

/*
 * How many rows of @rect to compose at a time so that no band's estimate
 * exceeds @budget_ns. Even, so that NV12 bands do not overlap, and at least 2.
 * Uses no vector register.
 */
uint32_t transom_compose_band_rows(const struct transom_scene *scene, uint32_t target_format,
				   const struct transom_rect *rect, enum transom_isa isa,
				   uint32_t budget_ns);

struct transom_band {
	uint32_t columns, rows;
};

/*
 * Likewise, for a caller that can take bands narrower than @rect, as a turned
 * layer likes them. Go down the screen first, then across. Both sides are even.
 */
struct transom_band transom_compose_band(const struct transom_scene *scene, uint32_t target_format,
					 const struct transom_rect *rect, enum transom_isa isa,
					 uint32_t budget_ns);

/*
 * Damage. A region is exactly the union of what was added while that fits in
 * TRANSOM_REGION_RECTS rectangles; after that it grows by as little as it
 * easily can. It never loses a pixel. No vector register is used.
 */

void transom_region_add(struct transom_region *region, const struct transom_rect *rect);
void transom_region_unite(struct transom_region *region, const struct transom_region *other);
void transom_region_clip(struct transom_region *region, const struct transom_rect *bounds);

/* Widens the region to the blocks that @target_format is written in: 2x2 for NV12. */
void transom_region_align(struct transom_region *region, uint32_t target_format,
			  uint32_t screen_width, uint32_t screen_height);

/*
 * Adds the screen pixels that can change when the pixels @damage of a layer's
 * image do (whole pixels, as in FB_DAMAGE_CLIPS), through scaling, filter,
 * rotation and chroma sharing, less those under opaque layers. A NULL @damage
 * stands for all of the layer: use it on the old and the new scene when a layer
 * comes, goes or changes. Looks at no data pointer.
 */
void transom_region_add_layer(struct transom_region *region, const struct transom_scene *scene,
			      uint32_t layer_index, const struct transom_rect *damage);

/*
 * A screen in a frame of another size. It keeps its shape and lies in the middle,
 * between black bars. A frame that is larger by at most a pixel scales nothing.
 */

/* The part of the frame that shows the screen. Its edges are even, or the frame's. */
struct transom_rect transom_fit_picture(uint32_t screen_width, uint32_t screen_height,
					uint32_t frame_width, uint32_t frame_height);

/*
 * Makes @scene the size of the frame, and @damage of the screen into damage of
 * the frame. Layers may reach into the bars, so compose only within the picture.
 * Its outermost pixels may take some colour from just off the screen, where
 * a change is no damage.
 */
void transom_fit_scene(struct transom_scene *scene, struct transom_region *damage,
		       uint32_t frame_width, uint32_t frame_height);

TRANSOM_C_END

#endif
