// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Keeps what the host says of each monitor, and tells user space when that changes. */

#include <linux/slab.h>

#include <drm/drm_probe_helper.h>
#include <drm/drm_property.h>

#include "drm-common/pipe.h"

static bool monitor_equal(const struct transom_monitor *a, const struct transom_monitor *b)
{
	return a->connected == b->connected && !memcmp(&a->mode, &b->mode, sizeof(a->mode)) &&
	       a->has_position == b->has_position && a->x == b->x && a->y == b->y &&
	       a->width_mm == b->width_mm && a->height_mm == b->height_mm &&
	       a->edid_only == b->edid_only && a->edid_size == b->edid_size &&
	       (!a->edid_size || !memcmp(a->edid, b->edid, a->edid_size));
}

static bool monitors_all_described(struct transom_kms *kms)
{
	struct transom_pipe *pipe;

	for_each_pipe(pipe, kms)
		if (!pipe->monitor.described)
			return false;
	return true;
}

void transom_output_set_monitor(struct transom_output *output,
				const struct transom_monitor *monitor)
{
	struct transom_pipe_monitor *kept = &output->pipe->monitor;
	struct transom_monitor new = *monitor;
	struct transom_kms *kms = output->kms;

	new.mode.refresh_millihz = new.mode.refresh_millihz ?: TRANSOM_DEFAULT_REFRESH_HZ * 1000;

	guard(mutex)(&kms->monitor_lock);
	if (kept->described && monitor_equal(&kept->host, &new))
		return;

	new.edid = new.edid_size ? kmemdup(new.edid, new.edid_size, GFP_KERNEL) : NULL;
	new.edid_size = new.edid ? new.edid_size : 0;
	kfree(kept->host.edid);
	kept->host = new;
	kept->described = true;
	kept->preferred = new.mode;

	/* The console sizes its one framebuffer by the monitors that the first event brings. */
	if (READ_ONCE(kms->drm.registered) && monitors_all_described(kms))
		queue_work(system_freezable_wq, &kms->hotplug_work);
}
EXPORT_SYMBOL_GPL(transom_output_set_monitor);

/* For sysfs, and for clients that never force a probe. One monitor's size moves the others. */
static void monitors_probe(struct transom_kms *kms)
{
	struct transom_pipe *pipe;

	guard(mutex)(&kms->drm.mode_config.mutex);
	for_each_pipe(pipe, kms) {
		struct drm_connector *connector = &pipe->output->connector;

		connector->funcs->fill_modes(connector, 0, 0);
	}
}

/*
 * wlroots reads the modes of a connector that stays connected only if its link
 * has gone bad. That is DRM's way to ask for a new modeset from a new list.
 */
static void monitor_request_modeset(struct transom_pipe *pipe)
{
	struct transom_pipe_monitor *monitor = &pipe->monitor;
	bool changed, stale;

	mutex_lock(&pipe->output->kms->monitor_lock);
	changed = memcmp(&monitor->announced, &monitor->preferred, sizeof(monitor->preferred));
	monitor->announced = monitor->preferred;
	mutex_unlock(&pipe->output->kms->monitor_lock);

	mutex_lock(&pipe->scene.lock);
	stale = pipe->scene.power != TRANSOM_POWER_OFF &&
		(pipe->scene.mode.hdisplay != monitor->announced.width ||
		 pipe->scene.mode.vdisplay != monitor->announced.height ||
		 drm_mode_vrefresh(&pipe->scene.mode) !=
			DIV_ROUND_CLOSEST(monitor->announced.refresh_millihz, 1000));
	mutex_unlock(&pipe->scene.lock);

	if (changed && stale)
		drm_connector_set_link_status_property(&pipe->output->connector,
						       DRM_MODE_LINK_STATUS_BAD);
}

static void transom_hotplug_work(struct work_struct *work)
{
	struct transom_kms *kms = container_of(work, struct transom_kms, hotplug_work);
	struct transom_pipe *pipe;
	int cookie;

	if (!drm_dev_enter(&kms->drm, &cookie))
		return;

	monitors_probe(kms);
	for_each_pipe(pipe, kms)
		monitor_request_modeset(pipe);
	drm_kms_helper_hotplug_event(&kms->drm);
	drm_dev_exit(cookie);
}

static void transom_probe_work(struct work_struct *work)
{
	monitors_probe(container_of(work, struct transom_kms, probe_work));
}

void transom_monitors_probe_later(struct transom_kms *kms)
{
	queue_work(system_freezable_wq, &kms->probe_work);
}

void transom_monitors_init(struct transom_kms *kms)
{
	mutex_init(&kms->monitor_lock);
	INIT_WORK(&kms->hotplug_work, transom_hotplug_work);
	INIT_WORK(&kms->probe_work, transom_probe_work);
}

void transom_monitors_stop(struct transom_kms *kms)
{
	cancel_work_sync(&kms->hotplug_work);
	cancel_work_sync(&kms->probe_work);
}

/* With hotplug_mode_update, mutter takes the preferred mode and the suggested position. */
int transom_monitor_attach_properties(struct transom_output *output)
{
	struct drm_mode_object *connector = &output->connector.base;
	struct drm_device *drm = &output->kms->drm;
	struct drm_property *follow;
	int ret;

	ret = drm_mode_create_suggested_offset_properties(drm);
	if (ret)
		return ret;
	follow = drm_property_create_range(drm, DRM_MODE_PROP_IMMUTABLE, "hotplug_mode_update", 0, 1);
	if (!follow)
		return -ENOMEM;

	drm_object_attach_property(connector, drm->mode_config.suggested_x_property, 0);
	drm_object_attach_property(connector, drm->mode_config.suggested_y_property, 0);
	drm_object_attach_property(connector, follow, 1);
	output->connector.polled = DRM_CONNECTOR_POLL_HPD;
	return 0;
}
