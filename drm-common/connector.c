// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* An output's display connector and its modes. */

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
	enum drm_connector_status status;
	int cookie;

	if (!drm_dev_enter(connector->dev, &cookie))
		return connector_status_disconnected;

	status = output->funcs->detect ? output->funcs->detect(output) : connector_status_connected;
	drm_dev_exit(cookie);
	return status;
}

static int connector_get_modes(struct drm_connector *connector)
{
	struct transom_output *output = connector_to_output(connector);
	int cookie, count;

	if (!drm_dev_enter(connector->dev, &cookie))
		return 0;

	count = output->funcs->get_modes(output);
	drm_dev_exit(cookie);
	return count;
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
	.fill_modes = drm_helper_probe_single_connector_modes,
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

	return drm_connector_attach_encoder(&output->connector, &output->encoder);
}

/*
 * CVT would round the width to a multiple of 8. The blanking here is arbitrary,
 * but makes the frame a multiple of 1000 pixels: the clock is in kHz, and so
 * gives the refresh rate exactly.
 */
int transom_output_add_mode(struct transom_output *output, unsigned int width,
			    unsigned int height, unsigned int refresh_hz, bool preferred)
{
	struct drm_display_mode *mode;

	if (!width || width > TRANSOM_MAX_MODE_SIZE || !height || height > TRANSOM_MAX_MODE_SIZE ||
	    refresh_hz < TRANSOM_MIN_REFRESH_HZ || refresh_hz > TRANSOM_MAX_REFRESH_HZ)
		return 0;

	mode = drm_mode_create(&output->kms->drm);
	if (!mode)
		return 0;

	mode->hdisplay = width;
	mode->hsync_start = width + 8;
	mode->hsync_end = width + 40;
	mode->htotal = roundup(width + 80, 50);
	mode->vdisplay = height;
	mode->vsync_start = height + 3;
	mode->vsync_end = height + 9;
	mode->vtotal = roundup(height + 15, 20);
	mode->clock = mode->htotal * mode->vtotal / 1000 * refresh_hz;
	mode->flags = DRM_MODE_FLAG_PHSYNC | DRM_MODE_FLAG_NVSYNC;
	mode->type = DRM_MODE_TYPE_DRIVER | (preferred ? DRM_MODE_TYPE_PREFERRED : 0);
	drm_mode_set_name(mode);
	drm_mode_probed_add(&output->connector, mode);
	return 1;
}
EXPORT_SYMBOL_GPL(transom_output_add_mode);

void transom_output_probe(struct transom_output *output)
{
	guard(mutex)(&output->kms->drm.mode_config.mutex);
	drm_helper_probe_single_connector_modes(&output->connector, TRANSOM_MAX_MODE_SIZE,
						TRANSOM_MAX_MODE_SIZE);
}
EXPORT_SYMBOL_GPL(transom_output_probe);
