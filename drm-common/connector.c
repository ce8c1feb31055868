// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* An output's display connector and its encoder. */

#include <drm/drm_atomic_helper.h>
#include <drm/drm_modes.h>
#include <drm/drm_probe_helper.h>

#include "drm-common/pipe.h"

static struct transom_output *connector_to_output(struct drm_connector *connector)
{
	return container_of(connector, struct transom_output, connector);
}

static enum drm_connector_status connector_detect(struct drm_connector *connector, bool force)
{
	struct transom_output *output = connector_to_output(connector);

	if (drm_dev_is_unplugged(connector->dev))
		return connector_status_disconnected;

	guard(mutex)(&output->kms->monitor_lock);
	return output->pipe->monitor.host.connected ? connector_status_connected :
						      connector_status_disconnected;
}

static int connector_get_modes(struct drm_connector *connector)
{
	return transom_modes_add(connector_to_output(connector)->pipe);
}

static int connector_fill_modes(struct drm_connector *connector, u32 max_width, u32 max_height)
{
	struct transom_output *output = connector_to_output(connector);
	struct transom_pipe_monitor *monitor = &output->pipe->monitor;

	monitor->max_width = max_width ?: U32_MAX;
	monitor->max_height = max_height ?: U32_MAX;

	/* The console asks for what fits its framebuffer, and would leave that list to all. */
	if (min(monitor->max_width, monitor->max_height) < TRANSOM_MAX_MODE_SIZE)
		transom_monitors_probe_later(output->kms);
	return drm_helper_probe_single_connector_modes(connector, max_width, max_height);
}

/* Unlike a connector's, an encoder's verdict also holds for modes that user space makes up. */
static enum drm_mode_status encoder_mode_valid(struct drm_encoder *encoder,
					       const struct drm_display_mode *mode)
{
	struct transom_output *output = container_of(encoder, struct transom_output, encoder);
	enum drm_mode_status status;
	int cookie;

	if (!output->funcs->mode_valid)
		return MODE_OK;
	if (!drm_dev_enter(encoder->dev, &cookie))
		return MODE_ERROR;

	status = output->funcs->mode_valid(output, mode);
	drm_dev_exit(cookie);
	return status;
}

static const struct drm_encoder_helper_funcs encoder_helper_funcs = {
	.mode_valid = encoder_mode_valid,
};

static const struct drm_connector_helper_funcs connector_helper_funcs = {
	.get_modes = connector_get_modes,
};

static const struct drm_connector_funcs connector_funcs = {
	.detect = connector_detect,
	.fill_modes = connector_fill_modes,
	TRANSOM_STATE_FUNCS(connector),
};

int transom_connector_init(struct transom_output *output, int connector_type)
{
	struct drm_device *drm = &output->kms->drm;
	int ret;

	ret = drmm_encoder_init(drm, &output->encoder, NULL, DRM_MODE_ENCODER_VIRTUAL, NULL);
	if (ret)
		return ret;
	drm_encoder_helper_add(&output->encoder, &encoder_helper_funcs);
	output->encoder.possible_crtcs = drm_crtc_mask(&output->crtc);

	ret = drmm_connector_init(drm, &output->connector, &connector_funcs, connector_type, NULL);
	if (ret)
		return ret;
	drm_connector_helper_add(&output->connector, &connector_helper_funcs);

	/* DRM leaves the property off virtual connectors, but a host may have an EDID. */
	if (connector_type == DRM_MODE_CONNECTOR_VIRTUAL)
		drm_connector_attach_edid_property(&output->connector);

	return transom_monitor_attach_properties(output) ?:
	       drm_connector_attach_encoder(&output->connector, &output->encoder);
}
