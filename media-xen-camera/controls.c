// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Keeps V4L2's controls and the core's the same. */

#include <media/v4l2-event.h>

#include "media-xen-camera/camera.h"
#include "media-xen-camera/controls.h"
#include "media-xen-camera/wait.h"

#define ACCESS_FLAGS \
	(V4L2_CTRL_FLAG_READ_ONLY | V4L2_CTRL_FLAG_WRITE_ONLY | V4L2_CTRL_FLAG_VOLATILE | \
	 V4L2_CTRL_FLAG_EXECUTE_ON_WRITE)

static struct xen_camera *control_to_camera(struct v4l2_ctrl *control)
{
	return container_of(control->handler, struct xen_camera, handler);
}

static int xen_camera_g_volatile_ctrl(struct v4l2_ctrl *control)
{
	struct xen_camera *camera = control_to_camera(control);
	unsigned int index = (uintptr_t)control->priv;
	struct transom_camera_control now;
	int ret;

	guard(mutex)(&camera->link.lock);
	transom_camera_read_control(camera->core, index);
	ret = xen_camera_wait(camera);
	if (!ret && transom_camera_control_at(camera->core, index, &now))
		control->val = now.value;
	return ret;
}

static int xen_camera_s_ctrl(struct v4l2_ctrl *control)
{
	struct xen_camera *camera = control_to_camera(control);

	if (camera->following_host)
		return 0;

	guard(mutex)(&camera->link.lock);
	transom_camera_write_control(camera->core, (uintptr_t)control->priv, control->val);
	return xen_camera_wait(camera);
}

static const struct v4l2_ctrl_ops control_ops = {
	.g_volatile_ctrl = xen_camera_g_volatile_ctrl,
	.s_ctrl = xen_camera_s_ctrl,
};

static bool xen_camera_get_control(struct xen_camera *camera, unsigned int index,
				   struct transom_camera_control *description)
{
	guard(mutex)(&camera->link.lock);
	return transom_camera_control_at(camera->core, index, description);
}

static u32 xen_camera_ctrl_flags(const struct transom_camera_control *description)
{
	u32 flags = (description->write_only ? V4L2_CTRL_FLAG_WRITE_ONLY : 0) |
		    (description->is_volatile ? V4L2_CTRL_FLAG_VOLATILE : 0);

	if (description->read_only)
		return flags | V4L2_CTRL_FLAG_READ_ONLY;
	/* V4L2 cannot know that such a control has the new value already. */
	return flags ? flags | V4L2_CTRL_FLAG_EXECUTE_ON_WRITE : 0;
}

/* V4L2 keeps no value for a volatile control, so it sees no change to announce. */
static void xen_camera_queue_ctrl_event(struct xen_camera *camera, const struct v4l2_ctrl *control,
					s32 value)
{
	struct v4l2_event event = {
		.type = V4L2_EVENT_CTRL,
		.id = control->id,
		.u.ctrl = {
			.changes = V4L2_EVENT_CTRL_CH_VALUE,
			.type = control->type,
			.value = value,
			.flags = control->flags,
			.minimum = control->minimum,
			.maximum = control->maximum,
			.step = control->step,
			.default_value = control->default_value,
		},
	};

	if (video_is_registered(&camera->video))
		v4l2_event_queue(&camera->video, &event);
}

static int xen_camera_update_control(struct xen_camera *camera, unsigned int index)
{
	struct v4l2_ctrl *control = camera->controls[index];
	struct transom_camera_control now;
	int ret;

	/* Only under the handler's lock can no newer value from user space get in between. */
	guard(mutex)(camera->handler.lock);
	xen_camera_get_control(camera, index, &now);
	control->flags = (control->flags & ~ACCESS_FLAGS) | xen_camera_ctrl_flags(&now);

	camera->following_host = true;
	ret = __v4l2_ctrl_modify_range(control, now.minimum, now.maximum, now.step,
				       now.default_value);
	if (!ret && !now.is_volatile && !now.write_only)
		ret = __v4l2_ctrl_s_ctrl(control, now.value);
	camera->following_host = false;

	if (now.is_volatile && now.value != camera->announced[index])
		xen_camera_queue_ctrl_event(camera, control, now.value);
	camera->announced[index] = now.value;
	return ret;
}

int xen_camera_publish_controls(struct xen_camera *camera)
{
	struct transom_camera_control first;
	unsigned int i;
	int ret = 0;

	/* After one failed allocation the handler would refuse every later control. */
	camera->handler.error = 0;
	for (i = 0; i < TRANSOM_CAMERA_CONTROLS && !ret; i++) {
		if (!xen_camera_get_control(camera, i, &first))
			continue;

		if (!camera->controls[i]) {
			const struct v4l2_ctrl_config config = {
				.ops = &control_ops,
				.id = first.id,
				.min = first.minimum,
				.max = first.maximum,
				.step = first.step,
				.def = first.default_value,
			};

			camera->controls[i] = v4l2_ctrl_new_custom(&camera->handler, &config,
								   (void *)(uintptr_t)i);
		}
		if (!camera->controls[i])
			return camera->handler.error;
		ret = xen_camera_update_control(camera, i);
	}
	return ret;
}
