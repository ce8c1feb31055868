// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A connector's XenStore nodes, and the monitor that the core makes of them. */

#include <linux/slab.h>

#include "drm-xen-front/card.h"
#include "xen-common/buffer.h"

/* Returns 0 if the node is missing or bad. */
static unsigned int xen_front_read_refresh_rate(struct xen_output *output)
{
	struct transom_xen_link *link = &to_xen_card(output->base.kms)->link;
	unsigned int hz = 0;
	char node[32];
	char *text;

	snprintf(node, sizeof(node), "%u/refresh-rate", output->base.index);
	text = transom_xen_read(link->xdev->nodename, node);
	if (IS_ERR(text))
		return 0;

	if (kstrtouint(text, 10, &hz) || hz < TRANSOM_MIN_REFRESH_HZ || hz > TRANSOM_MAX_REFRESH_HZ) {
		transom_xen_bad_node(link, link->xdev->nodename, node, text,
				     "expected 1 to 1000, in whole Hz");
		hz = 0;
	}
	kfree(text);
	return hz;
}

static void xen_front_resolution_changed(struct xenbus_watch *watch, const char *path,
					 const char *token)
{
	struct xen_output *output = container_of(watch, struct xen_output, resolution_watch);
	struct xen_card *card = to_xen_card(output->base.kms);
	const char *directory = card->link.xdev->nodename;
	unsigned int refresh_hz;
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

	refresh_hz = xen_front_read_refresh_rate(output);

	mutex_lock(&card->link.lock);
	output->refresh_hz = refresh_hz;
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

static bool xen_front_fits_grant_budget(unsigned int width, unsigned int height)
{
	return (u64)width * height * sizeof(u32) <= transom_xen_buffer_limit();
}

/* displif has no positions, so the pipeline suggests a row from left to right. */
void xen_front_set_monitor(struct transom_xen_host *host, unsigned int connector,
			   const struct transom_display_monitor *monitor)
{
	struct xen_output *output = &card_of_host(host)->outputs[connector];
	const struct transom_monitor described = {
		.connected = monitor->width || monitor->edid_size,
		.mode = { monitor->width, monitor->height, output->refresh_hz * 1000 },
		.edid = monitor->edid,
		.edid_size = monitor->edid_size,
	};

	if (!xen_front_fits_grant_budget(monitor->width, monitor->height))
		host->log(host, "connector %u: %ux%u needs more grants than the budget has; raise max_grant_frames",
			  connector, monitor->width, monitor->height);
	transom_output_set_monitor(&output->base, &described);
}

enum drm_mode_status xen_front_mode_valid(struct transom_output *base,
					  const struct drm_display_mode *mode)
{
	return xen_front_fits_grant_budget(mode->hdisplay, mode->vdisplay) ? MODE_OK : MODE_MEM;
}

int xen_front_monitor_init(struct xen_output *output)
{
	const char *directory = to_xen_card(output->base.kms)->link.xdev->nodename;
	char node[32];

	snprintf(node, sizeof(node), "%u/" XENDISPL_FIELD_UNIQUE_ID, output->base.index);
	return transom_xen_read_unique_id(directory, node, output->unique_id,
					  sizeof(output->unique_id));
}

/* The watch fires once when it is set, which brings the first resolution. */
int xen_front_monitor_watch(struct xen_output *output)
{
	struct xenbus_device *xdev = to_xen_card(output->base.kms)->link.xdev;

	return xenbus_watch_pathfmt(xdev, &output->resolution_watch, xen_front_is_first_event,
				    xen_front_resolution_changed,
				    "%s/%u/" XENDISPL_FIELD_RESOLUTION, xdev->nodename,
				    output->base.index);
}

void xen_front_monitor_unwatch(struct xen_output *output)
{
	if (!output->resolution_watch.node)
		return;

	unregister_xenbus_watch(&output->resolution_watch);
	kfree(output->resolution_watch.node);
}
