// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A connector's modes: its XenStore nodes, its EDID, and hotplug events. */

#include <linux/slab.h>
#include <linux/string_helpers.h>

#include <drm/drm_edid.h>
#include <drm/drm_managed.h>
#include <drm/drm_probe_helper.h>

#include "drm-xen-front/card.h"
#include "xen-common/buffer.h"
#include "xen-common/store.h"

#define REFRESH_HZ 60
#define SLOWEST_CREDIBLE_HZ 23

static char *read_node(struct xen_output *output, const char *name, char *path, size_t size)
{
	snprintf(path, size, "%u/%s", output->base.index, name);
	return transom_xen_read(to_xen_card(output->base.kms)->link.xdev->nodename, path);
}

static void resolution_changed(struct xenbus_watch *watch, const char *path, const char *token)
{
	struct xen_output *output = container_of(watch, struct xen_output, resolution_watch);
	struct xen_card *card = to_xen_card(output->base.kms);
	const char *home = card->link.xdev->nodename;
	const char *problem;
	char node[32];
	char *text = read_node(output, "resolution", node, sizeof(node));

	if (IS_ERR(text)) {
		/* It also goes when the whole device does. */
		if (transom_xen_exists(home, "state"))
			transom_xen_bad_node(&card->link, home, node, text, NULL);
		return;
	}

	mutex_lock(&card->link.lock);
	problem = transom_display_set_resolution(card->core, output->base.index, text);
	transom_xen_link_kick(&card->link);
	mutex_unlock(&card->link.lock);

	if (problem)
		transom_xen_bad_node(&card->link, home, node, text, problem);
	kfree(text);
}

/* One pending event is as good as many, since it reads the node afresh. */
static bool is_first_event(struct xenbus_watch *watch, const char *path, const char *token)
{
	return !watch->nr_pending;
}

static void hotplug(struct work_struct *work)
{
	struct xen_output *output = container_of(work, struct xen_output, hotplug);

	transom_output_probe(&output->base);
	drm_kms_helper_connector_hotplug_event(&output->base.connector);
}

static bool fits_grant_budget(unsigned int width, unsigned int height)
{
	return (u64)width * height * sizeof(u32) <= transom_xen_buffer_limit();
}

void xen_front_modes_changed(struct transom_xen_host *host, unsigned int connector,
			     const struct transom_display_modes *modes)
{
	struct xen_output *output = &card_of_host(host)->outputs[connector];

	if (output->width == modes->width && output->height == modes->height &&
	    output->edid_size == modes->edid_size &&
	    (!modes->edid || !memcmp(output->edid, modes->edid, modes->edid_size)))
		return;

	if (!fits_grant_budget(modes->width, modes->height))
		host->log(host, "connector %u: %ux%u needs more grants than the budget has; raise max_grant_frames",
			  connector, modes->width, modes->height);

	kfree(output->edid);
	output->edid = modes->edid ? kmemdup(modes->edid, modes->edid_size, GFP_KERNEL) : NULL;
	output->edid_size = output->edid ? modes->edid_size : 0;
	output->width = modes->width;
	output->height = modes->height;
	queue_work(system_long_wq, &output->hotplug);
}

/* Connected from the first word about its modes on, whatever becomes of the backend. */
enum drm_connector_status xen_front_detect(struct transom_output *base)
{
	struct xen_output *output = to_xen_output(base);

	guard(mutex)(&to_xen_card(base->kms)->link.lock);
	return output->width || output->edid ? connector_status_connected :
					       connector_status_disconnected;
}

/* displ_be's pixel clock overflows at 4K, and the vblank clock would crawl at that rate. */
static int add_edid_modes(struct xen_output *output)
{
	struct drm_connector *connector = &output->base.connector;
	struct drm_display_mode *mode;
	int count;

	drm_connector_update_edid_property(connector, output->edid);
	count = drm_add_edid_modes(connector, output->edid);
	list_for_each_entry(mode, &connector->probed_modes, head) {
		if (drm_mode_vrefresh(mode) < SLOWEST_CREDIBLE_HZ)
			mode->clock = DIV_ROUND_UP_ULL((u64)mode->htotal * mode->vtotal * REFRESH_HZ,
						       1000);
	}
	return count;
}

int xen_front_get_modes(struct transom_output *base)
{
	struct xen_output *output = to_xen_output(base);
	int count;

	guard(mutex)(&to_xen_card(base->kms)->link.lock);
	count = add_edid_modes(output);
	if (count || !output->width)
		return count;
	return transom_output_add_mode(base, output->width, output->height, REFRESH_HZ, true);
}

enum drm_mode_status xen_front_mode_valid(struct transom_output *base,
					  const struct drm_display_mode *mode)
{
	return fits_grant_budget(mode->hdisplay, mode->vdisplay) ? MODE_OK : MODE_MEM;
}

static int read_unique_id(struct xen_output *output)
{
	char node[32];
	char *text = read_node(output, "unique-id", node, sizeof(node));

	if (IS_ERR(text))
		return text == ERR_PTR(-ENOMEM) ? -ENOMEM : 0;

	string_escape_str(text, output->unique_id, sizeof(output->unique_id) - 1,
			  ESCAPE_HEX | ESCAPE_NAP, NULL);
	kfree(text);
	return 0;
}

static void free_edid(struct drm_device *drm, void *output)
{
	kfree(((struct xen_output *)output)->edid);
}

int xen_front_modes_init(struct xen_output *output)
{
	struct drm_connector *connector = &output->base.connector;

	INIT_WORK(&output->hotplug, hotplug);
	connector->polled = DRM_CONNECTOR_POLL_HPD;
	return read_unique_id(output) ?: drmm_add_action(connector->dev, free_edid, output);
}

/* The watch fires once when it is set, which brings the first resolution. */
int xen_front_modes_watch(struct xen_output *output)
{
	struct xenbus_device *xdev = to_xen_card(output->base.kms)->link.xdev;

	return xenbus_watch_pathfmt(xdev, &output->resolution_watch, is_first_event,
				    resolution_changed, "%s/%u/resolution", xdev->nodename,
				    output->base.index);
}

void xen_front_modes_unwatch(struct xen_output *output)
{
	if (!output->resolution_watch.node)
		return;

	unregister_xenbus_watch(&output->resolution_watch);
	kfree(output->resolution_watch.node);
}
