// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* transom_kms.ko: the display pipeline that Transom's DRM drivers share. */

#define pr_fmt(fmt) KBUILD_MODNAME ": " fmt

#include <linux/module.h>

#include "drm-common/pipe.h"

#define CREATE_TRACE_POINTS
#include "drm-common/trace.h"

struct workqueue_struct *transom_workqueue;
EXPORT_SYMBOL_GPL(transom_workqueue);

/* For readers in other modules. The core includes no kernel header, so it cannot export. */
EXPORT_SYMBOL_GPL(transom_fit_picture);
/* For a reader whose frames have another size than the screen. */
EXPORT_SYMBOL_GPL(transom_fit_scene);
/* For a reader that keeps damage for each of its buffers. */
EXPORT_SYMBOL_GPL(transom_region_unite);

static int __init transom_kms_load(void)
{
	const char *isa = transom_render_setup();

	if (!isa)
		return -EINVAL;

	transom_workqueue = alloc_workqueue("transom_kms", WQ_UNBOUND, 0);
	if (!transom_workqueue)
		return -ENOMEM;

	pr_info("composing with %s instructions\n", isa);
	return 0;
}
module_init(transom_kms_load);

static void __exit transom_kms_unload(void)
{
	transom_fences_exit();
	destroy_workqueue(transom_workqueue);
}
module_exit(transom_kms_unload);

MODULE_DESCRIPTION("Transom display pipeline: planes, compositor and writeback");
MODULE_LICENSE("Dual MIT/GPL");
TRANSOM_IMPORT_DMA_BUF;
