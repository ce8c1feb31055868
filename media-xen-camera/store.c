// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Hands the camera's XenStore nodes to the core, and reports those that it rejects. */

#include <linux/ctype.h>
#include <linux/slab.h>

#include "media-xen-camera/camera.h"
#include "xen-common/store.h"

#define MAX_UNIQUE_ID 255
/* Enough to see what is wrong, and too few to flood the log. */
#define MAX_SKIPS_LOGGED 32

struct format_walk {
	struct xen_camera *camera;
	unsigned int skipped;
};

static int read_option(struct xen_camera *camera, const char *node,
		       const char *(*set)(struct transom_camera *core, const char *value))
{
	const char *home = camera->link.xdev->nodename;
	char *value = xenbus_read(XBT_NIL, home, node, NULL);
	const char *problem;

	if (IS_ERR(value))
		return PTR_ERR(value) == -ENOENT ? 0 : PTR_ERR(value);

	problem = set(camera->core, value);
	if (problem)
		transom_xen_bad_node(&camera->link, home, node, value, problem);
	kfree(value);
	return 0;
}

static int read_unique_id(struct xen_camera *camera)
{
	struct xenbus_device *xdev = camera->link.xdev;
	char *value = xenbus_read(XBT_NIL, xdev->nodename, "unique-id", NULL);
	char *letter;

	if (IS_ERR(value) && PTR_ERR(value) != -ENOENT)
		return PTR_ERR(value);

	camera->unique_id = kstrndup(IS_ERR(value) ? dev_name(&xdev->dev) : value, MAX_UNIQUE_ID,
				     GFP_KERNEL);
	if (!IS_ERR(value))
		kfree(value);
	if (!camera->unique_id)
		return -ENOMEM;

	for (letter = camera->unique_id; *letter; letter++) {
		if (!isascii(*letter) || !isprint(*letter))
			*letter = '?';
	}
	return 0;
}

/* XenStore allows only letters, digits and -_@ in a path, so it is safe to print. */
static void skip(struct format_walk *walk, const char *path, const char *problem)
{
	if (walk->skipped++ < MAX_SKIPS_LOGGED)
		dev_warn(walk->camera->v4l2.dev, "skipping %s: %s\n", path, problem);
}

static int read_mode(struct format_walk *walk, const char *directory, const char *format,
		     const char *resolution)
{
	char *path __free(kfree) = kasprintf(GFP_KERNEL, "%s/%s", directory, resolution);
	const char *problem = "it has no frame-rates";
	char *rates;

	if (!path)
		return -ENOMEM;

	rates = xenbus_read(XBT_NIL, path, "frame-rates", NULL);
	if (rates == ERR_PTR(-ENOMEM))
		return -ENOMEM;
	if (!IS_ERR(rates)) {
		problem = transom_camera_add_mode(walk->camera->core, format, resolution, rates);
		kfree(rates);
	}
	if (problem)
		skip(walk, path, problem);
	return 0;
}

static int read_format(struct format_walk *walk, const char *format)
{
	char *path __free(kfree) = kasprintf(GFP_KERNEL, "%s/formats/%s",
					     walk->camera->link.xdev->nodename, format);
	unsigned int i, count;
	char **resolutions;
	int ret = 0;

	if (!path)
		return -ENOMEM;

	resolutions = xenbus_directory(XBT_NIL, path, "", &count);
	if (resolutions == ERR_PTR(-ENOMEM))
		return -ENOMEM;
	if (IS_ERR(resolutions)) {
		skip(walk, path, "its resolutions cannot be listed");
		return 0;
	}

	if (!count)
		skip(walk, path, "it has no resolutions");
	for (i = 0; i < count && !ret; i++)
		ret = read_mode(walk, path, format, resolutions[i]);
	kfree(resolutions);
	return ret;
}

static int read_formats(struct xen_camera *camera)
{
	struct xenbus_device *xdev = camera->link.xdev;
	struct format_walk walk = { .camera = camera };
	unsigned int i, count;
	char **formats = xenbus_directory(XBT_NIL, xdev->nodename, "formats", &count);
	int ret = 0;

	if (IS_ERR(formats))
		return dev_err_probe(&xdev->dev, PTR_ERR(formats), "cannot list %s/formats\n",
				     xdev->nodename);

	for (i = 0; i < count && !ret; i++)
		ret = read_format(&walk, formats[i]);
	kfree(formats);

	if (walk.skipped > MAX_SKIPS_LOGGED)
		dev_warn(&xdev->dev, "skipping %u more entries\n", walk.skipped - MAX_SKIPS_LOGGED);
	if (!ret && !transom_camera_fourcc_at(camera->core, 0))
		return dev_err_probe(&xdev->dev, -EINVAL, "%s/formats has no usable entry\n",
				     xdev->nodename);
	return ret;
}

int xen_camera_read_store(struct xen_camera *camera)
{
	int ret = read_unique_id(camera);

	if (!ret)
		ret = read_option(camera, "max-buffers", transom_camera_set_max_buffers);
	if (!ret)
		ret = read_option(camera, "controls", transom_camera_set_controls);
	if (!ret)
		ret = read_option(camera, "be-alloc", transom_camera_set_be_alloc);
	return ret ?: read_formats(camera);
}
