// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Makes a program wait for the backend. */

#include <linux/freezer.h>
#include <linux/sched/signal.h>

#include "media-xen-camera/camera.h"
#include "media-xen-camera/wait.h"

/*
 * The freezer wakes only tasks that any signal would wake, and a signal must not
 * fail these ioctls. So a waiter looks for the freezer this often. It does not
 * freeze in place: it holds locks that other tasks wait for uninterruptibly.
 */
#define FREEZER_POLL_MS 200

/* Returns false if the time ran out. */
static bool xen_camera_sleep(struct transom_xen_link *link, unsigned int task_state)
{
	DEFINE_WAIT(wait);
	long left;

	prepare_to_wait(&link->changed, &wait, task_state);
	mutex_unlock(&link->lock);
	left = schedule_timeout(msecs_to_jiffies(FREEZER_POLL_MS));
	finish_wait(&link->changed, &wait);
	mutex_lock(&link->lock);
	return left;
}

static int xen_camera_reason_to_leave(struct xen_camera *camera)
{
	if (camera->gone)
		return -ENODEV;
	if (fatal_signal_pending(current))
		return -EINTR;
	/* The ioctl begins again after the thaw, unnoticed by the program. */
	return freezing(current) ? restart_syscall() : 0;
}

int xen_camera_wait(struct xen_camera *camera)
{
	int ret;

	transom_xen_link_kick(&camera->link);
	while ((ret = transom_camera_result(camera->core)) == -EAGAIN) {
		ret = xen_camera_reason_to_leave(camera);
		if (ret) {
			transom_camera_abandon(camera->core);
			transom_xen_link_kick(&camera->link);
			break;
		}
		xen_camera_sleep(&camera->link, TASK_KILLABLE);
	}
	return ret;
}

/* Not even a fatal signal may hand buffers back while the backend still writes to them. */
void xen_camera_wait_for_stop(struct xen_camera *camera)
{
	transom_xen_link_kick(&camera->link);
	while (transom_camera_result(camera->core) == -EAGAIN && !camera->gone) {
		/* Rather than wait for a slow backend, drop it, as saving the guest will. */
		if (!xen_camera_sleep(&camera->link, TASK_UNINTERRUPTIBLE) && freezing(current)) {
			camera->drop_connection = true;
			transom_xen_link_kick(&camera->link);
		}
	}
	camera->drop_connection = false;
}
