// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* CRTCs: their properties, and what they refuse. */

#include <linux/debugfs.h>

#include <drm/drm_atomic_helper.h>
#include <drm/drm_color_mgmt.h>
#include <drm/drm_print.h>

#include "drm-common/pipe.h"

static bool crtc_takes_lut(struct drm_crtc *crtc, const char *name,
			   const struct drm_property_blob *lut)
{
	if (!lut || drm_color_lut_size(lut) == TRANSOM_LUT_SIZE)
		return true;

	drm_dbg_atomic(crtc->dev, "[CRTC:%d:%s] %s needs %d entries\n", crtc->base.id, crtc->name,
		       name, TRANSOM_LUT_SIZE);
	return false;
}

static int crtc_check(struct drm_crtc *crtc, struct drm_atomic_state *state)
{
	struct drm_crtc_state *crtc_state = drm_atomic_get_new_crtc_state(state, crtc);

	/*
	 * An ioctl that raced with the unplug must not undo its shutdown. All
	 * else passes, since DRM counts on being able to remove a framebuffer.
	 */
	if (drm_dev_is_unplugged(crtc->dev))
		return crtc_state->enable && !crtc->state->enable ? -ENODEV : 0;

	if (hweight32(crtc_state->plane_mask) > TRANSOM_MAX_LAYERS) {
		drm_dbg_atomic(crtc->dev, "[CRTC:%d:%s] has more than %d planes\n", crtc->base.id,
			       crtc->name, TRANSOM_MAX_LAYERS);
		return -EINVAL;
	}
	if (!crtc_takes_lut(crtc, "DEGAMMA_LUT", crtc_state->degamma_lut) ||
	    !crtc_takes_lut(crtc, "GAMMA_LUT", crtc_state->gamma_lut))
		return -EINVAL;
	return 0;
}

static int crtc_late_register(struct drm_crtc *crtc)
{
#ifdef CONFIG_DEBUG_FS
	struct transom_pipe *pipe = crtc_to_pipe(crtc);
	struct dentry *directory = crtc->debugfs_entry;

	debugfs_create_u64("frames_presented", 0444, directory, &pipe->shown.frames_presented);
	debugfs_create_u64("pixels_damaged", 0444, directory, &pipe->shown.pixels_damaged);
	debugfs_create_u64("pixels_composed", 0444, directory, &pipe->shown.pixels_composed);
	transom_readers_debugfs_init(pipe, directory);
#endif
	return 0;
}

static const struct drm_crtc_helper_funcs crtc_helper_funcs = {
	.atomic_check = crtc_check,
};

static const struct drm_crtc_funcs crtc_funcs = {
	.set_config = drm_atomic_helper_set_config,
	.page_flip = drm_atomic_helper_page_flip,
	TRANSOM_STATE_FUNCS(crtc),
	.late_register = crtc_late_register,
	.enable_vblank = transom_clock_enable_vblank,
	.disable_vblank = transom_clock_disable_vblank,
	.get_vblank_timestamp = transom_clock_timestamp,
	.get_crc_sources = transom_readers_crc_sources,
	.verify_crc_source = transom_readers_verify_crc_source,
	.set_crc_source = transom_readers_set_crc_source,
};

int transom_crtc_init(struct transom_output *output)
{
	struct drm_device *drm = &output->kms->drm;
	struct drm_crtc *crtc = &output->crtc;
	struct drm_plane *primary, *cursor;
	int ret;

	primary = transom_plane_create(drm, DRM_PLANE_TYPE_PRIMARY, BIT(output->index), 0);
	if (IS_ERR(primary))
		return PTR_ERR(primary);
	cursor = transom_plane_create(drm, DRM_PLANE_TYPE_CURSOR, BIT(output->index), 0);
	if (IS_ERR(cursor))
		return PTR_ERR(cursor);

	ret = drmm_crtc_init_with_planes(drm, crtc, primary, cursor, &crtc_funcs, NULL);
	if (ret) {
		/* DRM leaves it listed if its last allocation fails, and would call its destroy(). */
		if (drm->mode_config.num_crtc > output->index)
			drm_crtc_cleanup(crtc);
		return ret;
	}

	drm_crtc_helper_add(crtc, &crtc_helper_funcs);
	drm_crtc_enable_color_mgmt(crtc, TRANSOM_LUT_SIZE, true, TRANSOM_LUT_SIZE);
	return drm_mode_crtc_set_gamma_size(crtc, TRANSOM_LUT_SIZE);
}
