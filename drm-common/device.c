// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A display device's life: set-up, its outputs, registration and unplugging. */

#include <drm/drm_atomic_helper.h>
#include <drm/drm_managed.h>
#include <drm/drm_print.h>
#include <drm/drm_vblank.h>

#include "drm-common/pipe.h"

static enum drm_mode_status device_mode_valid(struct drm_device *drm,
					      const struct drm_display_mode *mode)
{
	if (mode->hdisplay > TRANSOM_MAX_MODE_SIZE)
		return MODE_BAD_HVALUE;
	if (mode->vdisplay > TRANSOM_MAX_MODE_SIZE)
		return MODE_BAD_VVALUE;
	return transom_clock_mode_valid(mode);
}

static const struct drm_mode_config_funcs mode_config_funcs = {
	.fb_create = transom_framebuffer_create,
	.mode_valid = device_mode_valid,
	.atomic_check = drm_atomic_helper_check,
	.atomic_commit = drm_atomic_helper_commit,
};

int transom_kms_init(struct transom_kms *kms, const struct transom_kms_funcs *funcs,
		     unsigned int output_count)
{
	struct drm_device *drm = &kms->drm;
	struct drm_mode_config *config = &drm->mode_config;
	int ret;

	if (!output_count || output_count > TRANSOM_MAX_OUTPUTS) {
		drm_err(drm, "%u outputs asked for, but a device has 1 to %d\n", output_count,
			TRANSOM_MAX_OUTPUTS);
		return -EINVAL;
	}
	kms->funcs = funcs;
	kms->output_count = output_count;

	/* First, so that they outlive the mode configuration, which destroys their connectors. */
	kms->pipes = drmm_kcalloc(drm, output_count, sizeof(*kms->pipes), GFP_KERNEL);
	if (!kms->pipes)
		return -ENOMEM;

	ret = drmm_mode_config_init(drm);
	if (ret)
		return ret;

	config->min_width = 1;
	config->min_height = 1;
	config->max_width = TRANSOM_MAX_IMAGE_SIZE;
	config->max_height = TRANSOM_MAX_IMAGE_SIZE;
	config->preferred_depth = 24;
	config->funcs = &mode_config_funcs;
	config->helper_private = &transom_commit_funcs;

	/* The clock knows the count at any time, so it need not tick on in case of a question. */
	drm->vblank_disable_immediate = true;
	return drm_vblank_init(drm, output_count);
}
EXPORT_SYMBOL_GPL(transom_kms_init);

static void pipe_release(struct drm_device *drm, void *data)
{
	struct transom_pipe *pipe = data;

	transom_pipe_stop(pipe);
	transom_writeback_drain(&pipe->writeback);
	transom_renderer_release(&pipe->renderer);
	mutex_destroy(&pipe->output->lock);
}

int transom_output_init(struct transom_kms *kms, struct transom_output *output,
			const struct transom_output_funcs *funcs, int connector_type)
{
	unsigned int index = kms->drm.mode_config.num_crtc;
	struct transom_pipe *pipe;
	int ret;

	if (drm_WARN_ON(&kms->drm, index >= kms->output_count))
		return -EINVAL;

	pipe = &kms->pipes[index];
	pipe->output = output;
	transom_renderer_init(&pipe->renderer);
	transom_clock_init(pipe);
	transom_crc_init(pipe);

	output->kms = kms;
	output->funcs = funcs;
	output->index = index;
	output->pipe = pipe;
	mutex_init(&output->lock);

	ret = transom_crtc_init(output);
	if (ret)
		return ret;
	ret = transom_connector_init(output, connector_type);
	if (ret)
		return ret;
	ret = transom_writeback_init(&pipe->writeback, &output->encoder);
	if (ret)
		return ret;
	return drmm_add_action_or_reset(&kms->drm, pipe_release, pipe);
}
EXPORT_SYMBOL_GPL(transom_output_init);

/* drm_mode_config_reset() cannot say that it ran out of memory. */
static bool has_all_states(struct transom_kms *kms)
{
	struct drm_plane *plane;
	unsigned int i;

	drm_for_each_plane(plane, &kms->drm)
		if (!plane->state)
			return false;

	for (i = 0; i < kms->output_count; i++) {
		const struct transom_pipe *pipe = &kms->pipes[i];

		if (!pipe->output->crtc.state || !pipe->output->connector.state ||
		    !pipe->writeback.connector.base.state)
			return false;
	}
	return true;
}

int transom_kms_register(struct transom_kms *kms)
{
	struct drm_device *drm = &kms->drm;
	int ret;

	if (drm_WARN_ON(drm, drm->mode_config.num_crtc != kms->output_count))
		return -EINVAL;

	ret = transom_overlays_create(kms);
	if (ret)
		return ret;

	drm_mode_config_reset(drm);
	if (!has_all_states(kms))
		return -ENOMEM;

	ret = drm_dev_register(drm, 0);
	if (ret)
		return ret;

	transom_compat_console_setup(drm);
	return 0;
}
EXPORT_SYMBOL_GPL(transom_kms_register);

void transom_kms_unplug(struct transom_kms *kms)
{
	unsigned int i;

	drm_dev_unplug(&kms->drm);
	drm_atomic_helper_shutdown(&kms->drm);
	for (i = 0; i < kms->output_count; i++)
		transom_pipe_stop(&kms->pipes[i]);
}
EXPORT_SYMBOL_GPL(transom_kms_unplug);
