// SPDX-License-Identifier: GPL-2.0-only OR MIT
/*
 * Who may open a screen camera, and whether they write to its buffers.
 *
 * A buffer gets only the pixels that have changed since it was last filled. But
 * FFmpeg and GStreamer draw their overlays straight into it, and those would
 * stay. So mappings start read-only, and the first write ends the saving.
 */

#include <linux/capability.h>
#include <linux/cred.h>
#include <linux/module.h>
#include <linux/pagemap.h>
#include <linux/user_namespace.h>

#include <media/v4l2-fh.h>
#include <media/v4l2-ioctl.h>
#include <media/videobuf2-memops.h>

#include "drm-writeback/camera.h"

static int allowed_gid = -1;
module_param_named(gid, allowed_gid, int, 0644);
MODULE_PARM_DESC(gid, "Number of a group that may record screens besides root (default: none)");

/* udev gives every video node to the seat's user, so the node's mode cannot be relied on. */
static bool screen_camera_may_open(void)
{
	kgid_t group = make_kgid(&init_user_ns, READ_ONCE(allowed_gid));

	return (gid_valid(group) && in_group_p(group)) || capable(CAP_SYS_ADMIN);
}

static int screen_camera_open(struct file *file)
{
	struct screen_camera *camera = video_drvdata(file);
	int ret;

	if (!screen_camera_may_open())
		return -EACCES;

	guard(mutex)(&camera->lock);
	if (!camera->output)
		return -ENODEV;

	ret = v4l2_fh_open(file);
	if (!ret && v4l2_fh_is_singular_file(file))
		screen_camera_follow_mode(camera);
	return ret;
}

static void screen_camera_vm_open(struct vm_area_struct *vma)
{
	vb2_common_vm_ops.open(vma);
}

static void screen_camera_vm_close(struct vm_area_struct *vma)
{
	vb2_common_vm_ops.close(vma);
}

static vm_fault_t screen_camera_page_mkwrite(struct vm_fault *fault)
{
	struct screen_camera *camera = video_drvdata(fault->vma->vm_file);

	WRITE_ONCE(camera->program_writes, true);

	/* Left unlocked, a page without a mapping would count as truncated. */
	lock_page(fault->page);
	return VM_FAULT_LOCKED;
}

static const struct vm_operations_struct screen_camera_vm_ops = {
	.open = screen_camera_vm_open,
	.close = screen_camera_vm_close,
	.page_mkwrite = screen_camera_page_mkwrite,
};

static int screen_camera_mmap(struct file *file, struct vm_area_struct *vma)
{
	int ret;

	vma->vm_page_prot = vm_get_page_prot(vma->vm_flags & ~VM_WRITE);
	ret = vb2_fop_mmap(file, vma);
	if (!ret)
		vma->vm_ops = &screen_camera_vm_ops;
	return ret;
}

/* Writes through a dma-buf cannot be seen. */
int screen_camera_export(struct file *file, void *fh, struct v4l2_exportbuffer *export)
{
	struct screen_camera *camera = video_drvdata(file);
	int ret = vb2_ioctl_expbuf(file, fh, export);

	if (!ret && (export->flags & O_ACCMODE) != O_RDONLY)
		WRITE_ONCE(camera->program_writes, true);
	return ret;
}

const struct v4l2_file_operations screen_camera_fops = {
	.owner = THIS_MODULE,
	.open = screen_camera_open,
	.release = vb2_fop_release,
	.read = vb2_fop_read,
	.poll = vb2_fop_poll,
	.mmap = screen_camera_mmap,
	.unlocked_ioctl = video_ioctl2,
};
