// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A display device's life: set-up, its outputs, registration and unplugging. */

#include <linux/slab.h>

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

static void pipes_free(struct drm_device *drm, void *pipes)
{
	kvfree(pipes);
}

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
	INIT_LIST_HEAD(&kms->node);
	transom_monitors_init(kms);

	kms->pipes = kvcalloc(output_count, sizeof(*kms->pipes), GFP_KERNEL);
	if (!kms->pipes)
		return -ENOMEM;

	ret = drmm_add_action_or_reset(drm, pipes_free, kms->pipes) ?: drmm_mode_config_init(drm);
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

	transom_renderer_release(&pipe->shown.renderer);
	kfree(pipe->monitor.host.edid);
	mutex_destroy(&pipe->cursor.lock);
	mutex_destroy(&pipe->scene.lock);
	mutex_destroy(&pipe->output->lock);
}

int transom_output_init(struct transom_kms *kms, struct transom_output *output,
			const struct transom_output_funcs *funcs, int connector_type)
{
	unsigned int index = kms->drm.mode_config.num_crtc;
	struct transom_pipe *pipe;

	if (drm_WARN_ON(&kms->drm, index >= kms->output_count))
		return -EINVAL;

	pipe = &kms->pipes[index];
	pipe->output = output;
	mutex_init(&pipe->scene.lock);
	INIT_LIST_HEAD(&pipe->scene.followers);
	INIT_LIST_HEAD(&pipe->readers);
	transom_clock_init(pipe);
	transom_flip_init(pipe);
	transom_cursor_init(pipe);
	transom_present_init(pipe);

	output->kms = kms;
	output->funcs = funcs;
	output->index = index;
	output->pipe = pipe;
	mutex_init(&output->lock);

	return drmm_add_action_or_reset(&kms->drm, pipe_release, pipe) ?:
	       transom_crtc_init(output) ?: transom_connector_init(output, connector_type);
}
EXPORT_SYMBOL_GPL(transom_output_init);

struct transom_output *transom_kms_output(struct transom_kms *kms, unsigned int index)
{
	return kms->pipes[index].output;
}
EXPORT_SYMBOL_GPL(transom_kms_output);

/* drm_mode_config_reset() cannot say that it ran out of memory. */
static bool kms_has_all_states(struct drm_device *drm)
{
	struct drm_connector_list_iter iter;
	struct drm_connector *connector;
	struct drm_plane *plane;
	struct drm_crtc *crtc;
	bool all = true;

	drm_for_each_plane(plane, drm)
		all = all && plane->state;
	drm_for_each_crtc(crtc, drm)
		all = all && crtc->state;

	drm_connector_list_iter_begin(drm, &iter);
	drm_for_each_connector_iter(connector, &iter)
		all = all && connector->state;
	drm_connector_list_iter_end(&iter);
	return all;
}

/* Does without a commit what the last one should have done: that one may have lacked memory. */
static void kms_stop(struct drm_device *drm, void *unused)
{
	struct transom_kms *kms = to_transom_kms(drm);
	struct transom_pipe *pipe;

	transom_cards_remove(kms);
	transom_monitors_stop(kms);
	for_each_pipe(pipe, kms) {
		transom_scene_clear(pipe);
		transom_readers_stop(pipe);
		transom_cursor_stop(pipe);
		transom_present_stop(pipe);
	}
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
	if (!kms_has_all_states(drm))
		return -ENOMEM;

	/* The last action runs first, while the readers and the driver's state still exist. */
	ret = drmm_add_action(drm, kms_stop, NULL) ?: drm_dev_register(drm, 0);
	if (ret) {
		/* DRM leaves this set if a connector fails to register, and then warns of it. */
		drm->registered = false;
		return ret;
	}

	transom_compat_console_setup(drm);
	transom_cards_add(kms);
	return 0;
}
EXPORT_SYMBOL_GPL(transom_kms_register);

void transom_kms_unplug(struct transom_kms *kms)
{
	drm_dev_unplug(&kms->drm);
	drm_atomic_helper_shutdown(&kms->drm);
	kms_stop(&kms->drm, NULL);
}
EXPORT_SYMBOL_GPL(transom_kms_unplug);
