// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Makes a program wait for the backend. */

#include <linux/sched/signal.h>

#include "media-xen-camera/camera.h"
#include "media-xen-camera/wait.h"

static int xen_camera_wait_in_state(struct xen_camera *camera, unsigned int task_state)
{
	struct transom_xen_link *link = &camera->link;
	DEFINE_WAIT(wait);
	int ret;

	transom_xen_link_kick(link);
	while ((ret = transom_camera_result(camera->core)) == -EAGAIN) {
		if (camera->gone || signal_pending_state(task_state, current)) {
			transom_camera_abandon(camera->core);
			transom_xen_link_kick(link);
			return camera->gone ? -ENODEV : -EINTR;
		}
		prepare_to_wait(&link->changed, &wait, task_state);
		mutex_unlock(&link->lock);
		schedule();
		finish_wait(&link->changed, &wait);
		mutex_lock(&link->lock);
	}
	return ret;
}

int xen_camera_wait(struct xen_camera *camera)
{
	return xen_camera_wait_in_state(camera, TASK_KILLABLE);
}

/* Not even a fatal signal may hand buffers back while the backend still writes to them. */
void xen_camera_wait_for_stop(struct xen_camera *camera)
{
	xen_camera_wait_in_state(camera, TASK_UNINTERRUPTIBLE);
}
