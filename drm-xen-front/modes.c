// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A connector's modes: its XenStore nodes, its EDID, and hotplug events. */

#include <linux/slab.h>

#include <drm/drm_edid.h>
#include <drm/drm_managed.h>
#include <drm/drm_probe_helper.h>

#include "drm-xen-front/card.h"
#include "xen-common/buffer.h"

#define REFRESH_HZ 60

static void xen_front_resolution_changed(struct xenbus_watch *watch, const char *path,
					 const char *token)
{
	struct xen_output *output = container_of(watch, struct xen_output, resolution_watch);
	struct xen_card *card = to_xen_card(output->base.kms);
	const char *directory = card->link.xdev->nodename;
	const char *problem;
	char node[32];
	char *text;

	snprintf(node, sizeof(node), "%u/" XENDISPL_FIELD_RESOLUTION, output->base.index);
	text = transom_xen_read(directory, node);
	if (IS_ERR(text)) {
		/* It also goes when the whole device does. */
		if (transom_xen_exists(directory, "state"))
			transom_xen_bad_node(&card->link, directory, node, text, NULL);
		return;
	}

	mutex_lock(&card->link.lock);
	problem = transom_display_set_resolution(card->core, output->base.index, text);
	transom_xen_link_kick(&card->link);
	mutex_unlock(&card->link.lock);

	if (problem)
		transom_xen_bad_node(&card->link, directory, node, text, problem);
	kfree(text);
}

/* One pending event is as good as many, since it reads the node afresh. */
static bool xen_front_is_first_event(struct xenbus_watch *watch, const char *path,
				     const char *token)
{
	return !watch->nr_pending;
}

static void xen_front_hotplug_work(struct work_struct *work)
{
	struct xen_output *output = container_of(work, struct xen_output, hotplug);

	transom_output_probe(&output->base);
	drm_kms_helper_connector_hotplug_event(&output->base.connector);
}

static bool xen_front_fits_grant_budget(unsigned int width, unsigned int height)
{
	return (u64)width * height * sizeof(u32) <= transom_xen_buffer_limit();
}

void xen_front_set_monitor(struct transom_xen_host *host, unsigned int connector,
			   const struct transom_display_monitor *monitor)
{
	struct xen_output *output = &card_of_host(host)->outputs[connector];

	if (output->width == monitor->width && output->height == monitor->height &&
	    output->edid_size == monitor->edid_size &&
	    (!monitor->edid || !memcmp(output->edid, monitor->edid, monitor->edid_size)))
		return;

	if (!xen_front_fits_grant_budget(monitor->width, monitor->height))
		host->log(host, "connector %u: %ux%u needs more grants than the budget has; raise max_grant_frames",
			  connector, monitor->width, monitor->height);

	kfree(output->edid);
	output->edid = monitor->edid ? kmemdup(monitor->edid, monitor->edid_size, GFP_KERNEL) :
				       NULL;
	output->edid_size = output->edid ? monitor->edid_size : 0;
	output->width = monitor->width;
	output->height = monitor->height;
	queue_work(system_long_wq, &output->hotplug);
}

/* Connected from the first report of its monitor on, whatever becomes of the backend. */
enum drm_connector_status xen_front_detect(struct transom_output *base)
{
	struct xen_output *output = to_xen_output(base);

	guard(mutex)(&to_xen_card(base->kms)->link.lock);
	return output->width || output->edid ? connector_status_connected :
					       connector_status_disconnected;
}

int xen_front_get_modes(struct transom_output *base)
{
	struct xen_output *output = to_xen_output(base);
	int count;

	guard(mutex)(&to_xen_card(base->kms)->link.lock);
	drm_connector_update_edid_property(&base->connector, output->edid);
	count = drm_add_edid_modes(&base->connector, output->edid);
	if (count || !output->width)
		return count;
	return transom_output_add_mode(base, output->width, output->height, REFRESH_HZ, true);
}

enum drm_mode_status xen_front_mode_valid(struct transom_output *base,
					  const struct drm_display_mode *mode)
{
	return xen_front_fits_grant_budget(mode->hdisplay, mode->vdisplay) ? MODE_OK : MODE_MEM;
}

static void xen_front_free_edid(struct drm_device *drm, void *output)
{
	kfree(((struct xen_output *)output)->edid);
}

int xen_front_modes_init(struct xen_output *output)
{
	struct drm_connector *connector = &output->base.connector;
	const char *directory = to_xen_card(output->base.kms)->link.xdev->nodename;
	char node[32];

	INIT_WORK(&output->hotplug, xen_front_hotplug_work);
	connector->polled = DRM_CONNECTOR_POLL_HPD;
	snprintf(node, sizeof(node), "%u/" XENDISPL_FIELD_UNIQUE_ID, output->base.index);
	return transom_xen_read_unique_id(directory, node, output->unique_id,
					  sizeof(output->unique_id)) ?:
	       drmm_add_action(connector->dev, xen_front_free_edid, output);
}

/* The watch fires once when it is set, which brings the first resolution. */
int xen_front_modes_watch(struct xen_output *output)
{
	struct xenbus_device *xdev = to_xen_card(output->base.kms)->link.xdev;

	return xenbus_watch_pathfmt(xdev, &output->resolution_watch, xen_front_is_first_event,
				    xen_front_resolution_changed,
				    "%s/%u/" XENDISPL_FIELD_RESOLUTION, xdev->nodename,
				    output->base.index);
}

void xen_front_modes_unwatch(struct xen_output *output)
{
	if (!output->resolution_watch.node)
		return;

	unregister_xenbus_watch(&output->resolution_watch);
	kfree(output->resolution_watch.node);
}
