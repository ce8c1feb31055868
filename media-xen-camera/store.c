// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Hands the camera's XenStore nodes to the core, and reports those that it rejects. */

#include <linux/slab.h>

#include "media-xen-camera/camera.h"
#include "media-xen-camera/store.h"
#include "xen-common/mapping.h"
#include "xen-common/store.h"

/* Enough to see what is wrong, and too few to flood the log. */
#define MAX_SKIPS_LOGGED 32

struct format_walk {
	struct xen_camera *camera;
	unsigned int skipped;
};

static int xen_camera_read_option(struct xen_camera *camera, const char *node,
				  const char *(*set)(struct transom_camera *core,
						     const char *value))
{
	const char *directory = camera->link.xdev->nodename;
	char *value = transom_xen_read(directory, node);
	const char *problem;

	if (IS_ERR(value))
		return PTR_ERR(value) == -ENOENT ? 0 : PTR_ERR(value);

	problem = set(camera->core, value);
	if (problem)
		transom_xen_bad_node(&camera->link, directory, node, value, problem);
	kfree(value);
	return 0;
}

/* XenStore allows only letters, digits and -_@ in a path, so it is safe to print. */
static void xen_camera_skip_entry(struct format_walk *walk, const char *path, const char *problem)
{
	if (walk->skipped++ < MAX_SKIPS_LOGGED)
		dev_warn(walk->camera->v4l2.dev, "skipping %s: %s\n", path, problem);
}

static int xen_camera_read_mode(struct format_walk *walk, const char *directory, const char *format,
				const char *resolution)
{
	char *path __free(kfree) = kasprintf(GFP_KERNEL, "%s/%s", directory, resolution);
	const char *problem = "it has no frame-rates";
	char *rates;

	if (!path)
		return -ENOMEM;

	rates = transom_xen_read(path, "frame-rates");
	if (rates == ERR_PTR(-ENOMEM))
		return -ENOMEM;
	if (!IS_ERR(rates)) {
		problem = transom_camera_add_mode(walk->camera->core, format, resolution, rates);
		kfree(rates);
	}
	if (problem)
		xen_camera_skip_entry(walk, path, problem);
	return 0;
}

static int xen_camera_read_format(struct format_walk *walk, const char *format)
{
	char *path __free(kfree) = kasprintf(GFP_KERNEL, "%s/formats/%s",
					     walk->camera->link.xdev->nodename, format);
	unsigned int i, count;
	char **resolutions;
	int ret = 0;

	if (!path)
		return -ENOMEM;

	resolutions = transom_xen_list(path, "", &count);
	if (resolutions == ERR_PTR(-ENOMEM))
		return -ENOMEM;
	if (IS_ERR(resolutions)) {
		xen_camera_skip_entry(walk, path, "its resolutions cannot be listed");
		return 0;
	}

	if (!count)
		xen_camera_skip_entry(walk, path, "it has no resolutions");
	for (i = 0; i < count && !ret; i++)
		ret = xen_camera_read_mode(walk, path, format, resolutions[i]);
	kfree(resolutions);
	return ret;
}

static int xen_camera_read_formats(struct xen_camera *camera)
{
	struct xenbus_device *xdev = camera->link.xdev;
	struct format_walk walk = { .camera = camera };
	unsigned int i, count;
	char **formats = transom_xen_list(xdev->nodename, "formats", &count);
	int ret = 0;

	if (IS_ERR(formats))
		return dev_err_probe(&xdev->dev, PTR_ERR(formats), "cannot list %s/formats\n",
				     xdev->nodename);

	for (i = 0; i < count && !ret; i++)
		ret = xen_camera_read_format(&walk, formats[i]);
	kfree(formats);

	if (walk.skipped > MAX_SKIPS_LOGGED)
		dev_warn(&xdev->dev, "skipping %u more entries\n", walk.skipped - MAX_SKIPS_LOGGED);
	if (!ret && !transom_camera_fourcc_at(camera->core, 0))
		return dev_err_probe(&xdev->dev, -EINVAL, "%s/formats has no usable entry\n",
				     xdev->nodename);
	return ret;
}

static int xen_camera_read_names(struct xen_camera *camera)
{
	struct xenbus_device *xdev = camera->link.xdev;
	int ret;

	strscpy(camera->unique_id, dev_name(&xdev->dev), sizeof(camera->unique_id));
	ret = transom_xen_read_unique_id(xdev->nodename, "unique-id", camera->unique_id,
					 sizeof(camera->unique_id));
	if (ret)
		return ret;

	/* cameraif has no `name`. Without one, an id that is cut off might not be distinct. */
	snprintf(camera->card, sizeof(camera->card), "Xen camera %.20s",
		 strlen(camera->unique_id) <= 20 ? camera->unique_id : dev_name(&xdev->dev));
	return transom_xen_read_unique_id(xdev->nodename, "name", camera->card,
					  sizeof(camera->card));
}

/* Unlike displif, cameraif has no way to decline the backend's memory. */
static const char *xen_camera_set_be_alloc(struct transom_camera *core, const char *value)
{
	const char *problem = transom_camera_set_be_alloc(core, value);

	if (!strcmp(value, "1") && !transom_xen_mapping_possible())
		return "this kind of guest cannot map the backend's memory; attach the camera without it";
	return problem;
}

int xen_camera_read_store(struct xen_camera *camera)
{
	int ret = xen_camera_read_names(camera);

	if (!ret)
		ret = xen_camera_read_option(camera, "max-buffers", transom_camera_set_max_buffers);
	if (!ret)
		ret = xen_camera_read_option(camera, "controls", transom_camera_set_controls);
	if (!ret)
		ret = xen_camera_read_option(camera, "be-alloc", xen_camera_set_be_alloc);
	return ret ?: xen_camera_read_formats(camera);
}
