// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Turns a monitor into what a probe of its connector gives: modes, EDID and position. */

#include <drm/drm_edid.h>
#include <drm/drm_modes.h>

#include "drm-common/pipe.h"

/**
 * struct edid_source - reads the host's EDID for DRM
 * @pipe: whose monitor it is
 * @asked: DRM has asked, and so has no override and no firmware file
 */
struct edid_source {
	struct transom_pipe *pipe;
	bool asked;
};

/* Returns the number added: 1, or 0. */
static int modes_add_one(struct drm_connector *connector, const struct transom_mode *wanted,
			 unsigned int type)
{
	struct transom_timing timing;
	struct drm_display_mode *mode;

	if (!transom_mode_timing(wanted, &timing))
		return 0;

	mode = drm_mode_create(connector->dev);
	if (!mode)
		return 0;

	mode->clock = timing.clock;
	mode->hdisplay = timing.hdisplay;
	mode->hsync_start = timing.hsync_start;
	mode->hsync_end = timing.hsync_end;
	mode->htotal = timing.htotal;
	mode->vdisplay = timing.vdisplay;
	mode->vsync_start = timing.vsync_start;
	mode->vsync_end = timing.vsync_end;
	mode->vtotal = timing.vtotal;
	mode->flags = DRM_MODE_FLAG_PHSYNC | DRM_MODE_FLAG_NVSYNC;
	mode->type = DRM_MODE_TYPE_DRIVER | type;
	drm_mode_set_name(mode);
	drm_mode_probed_add(connector, mode);
	return 1;
}

static int modes_read_edid_block(void *context, u8 *buffer, unsigned int block, size_t length)
{
	struct edid_source *source = context;
	const struct transom_monitor *monitor = &source->pipe->monitor.host;
	size_t offset = (size_t)block * EDID_LENGTH;

	source->asked = true;
	if (offset + length > monitor->edid_size)
		return -ENODATA;

	memcpy(buffer, monitor->edid + offset, length);
	return 0;
}

static int modes_add_from_edid(struct transom_pipe *pipe, bool *whole_list)
{
	struct drm_connector *connector = &pipe->output->connector;
	struct edid_source source = { .pipe = pipe };
	const struct drm_edid *edid = drm_edid_read_custom(connector, modes_read_edid_block, &source);
	struct edid *raw = (struct edid *)drm_edid_raw(edid);
	int count;

	drm_connector_update_edid_property(connector, raw);
	count = drm_add_edid_modes(connector, raw);
	drm_edid_free(edid);
	*whole_list = count && (!source.asked || pipe->monitor.host.edid_only);
	return count;
}

/* An EDID need not prefer any of its modes; its first will do then. */
static struct transom_mode modes_find_preferred(struct drm_connector *connector)
{
	const struct drm_display_mode *mode, *best = NULL;
	u64 frame;

	list_for_each_entry(mode, &connector->probed_modes, head)
		if (!best || (mode->type & ~best->type & DRM_MODE_TYPE_PREFERRED))
			best = mode;
	if (!best)
		return (struct transom_mode){};

	frame = max((u64)best->htotal * best->vtotal, 1ULL);
	return (struct transom_mode){
		.width = best->hdisplay,
		.height = best->vdisplay,
		.refresh_millihz = DIV64_U64_ROUND_CLOSEST(best->clock * 1000000ULL, frame),
	};
}

/* The console's framebuffer never grows, so it gets as much of the window as that covers. */
static int modes_add_for_console(struct transom_pipe *pipe)
{
	const struct transom_pipe_monitor *monitor = &pipe->monitor;
	struct transom_mode mode = monitor->preferred;

	if (mode.width <= monitor->max_width && mode.height <= monitor->max_height)
		return 0;

	mode.width = min(mode.width, monitor->max_width);
	mode.height = min(mode.height, monitor->max_height);
	return modes_add_one(&pipe->output->connector, &mode, DRM_MODE_TYPE_PREFERRED);
}

static void modes_suggest_position(struct transom_pipe *pipe)
{
	const struct transom_monitor *host = &pipe->monitor.host;
	struct drm_connector *connector = &pipe->output->connector;
	struct drm_mode_config *config = &connector->dev->mode_config;
	const struct transom_pipe *left;
	unsigned int x = 0, y = 0;

	if (host->has_position) {
		x = host->x;
		y = host->y;
	} else {
		for (left = pipe->output->kms->pipes; left < pipe; left++)
			if (left->monitor.host.connected)
				x += left->monitor.preferred.width;
	}
	drm_object_property_set_value(&connector->base, config->suggested_x_property, x);
	drm_object_property_set_value(&connector->base, config->suggested_y_property, y);
}

/* Returns the number of modes added. An EDID that the user gave is the whole list. */
int transom_modes_add(struct transom_pipe *pipe)
{
	struct drm_connector *connector = &pipe->output->connector;
	struct transom_pipe_monitor *monitor = &pipe->monitor;
	struct transom_mode usual;
	bool whole_list;
	unsigned int i;
	int count;

	guard(mutex)(&pipe->output->kms->monitor_lock);
	count = modes_add_from_edid(pipe, &whole_list) ?:
		modes_add_one(connector, &monitor->host.mode, DRM_MODE_TYPE_PREFERRED);
	monitor->preferred = modes_find_preferred(connector);
	count += modes_add_for_console(pipe);

	for (i = 0; !whole_list && transom_usual_mode(i, monitor->preferred.refresh_millihz, &usual);
	     i++)
		count += modes_add_one(connector, &usual, 0);

	if (monitor->host.width_mm) {
		connector->display_info.width_mm = monitor->host.width_mm;
		connector->display_info.height_mm = monitor->host.height_mm;
	}
	modes_suggest_position(pipe);
	return count;
}

const char *transom_monitor_parse_mode(const char *text, struct transom_monitor *monitor)
{
	return transom_mode_parse(text, &monitor->mode);
}
EXPORT_SYMBOL_GPL(transom_monitor_parse_mode);

const char *transom_monitor_parse_position(const char *text, struct transom_monitor *monitor)
{
	return transom_position_parse(text, &monitor->has_position, &monitor->x, &monitor->y);
}
EXPORT_SYMBOL_GPL(transom_monitor_parse_position);

const char *transom_monitor_parse_physical_size(const char *text, struct transom_monitor *monitor)
{
	return transom_physical_size_parse(text, &monitor->width_mm, &monitor->height_mm);
}
EXPORT_SYMBOL_GPL(transom_monitor_parse_physical_size);
