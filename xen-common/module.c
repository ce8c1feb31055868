// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include <linux/module.h>
#include <linux/workqueue.h>
#include <xen/xen.h>

#include "xen-common/grants.h"
#include "xen-common/module.h"

struct workqueue_struct *transom_xen_workqueue;

static unsigned int timeout_ms = 10000;

static int transom_xen_set_timeout(const char *text, const struct kernel_param *parameter)
{
	return param_set_uint_minmax(text, parameter, 100, 600000);
}

static const struct kernel_param_ops timeout_ops = {
	.set = transom_xen_set_timeout,
	.get = param_get_uint,
};

module_param_cb(timeout_ms, &timeout_ops, &timeout_ms, 0644);
MODULE_PARM_DESC(timeout_ms, "How long a backend may take to answer (100 to 600000; default 10000)");

unsigned int transom_xen_timeout_ms(void)
{
	return READ_ONCE(timeout_ms);
}

static int __init transom_xen_init(void)
{
	if (!xen_domain())
		return -ENODEV;

	transom_xen_workqueue = alloc_workqueue("transom_xen", WQ_UNBOUND | WQ_FREEZABLE, 0);
	return transom_xen_workqueue ? 0 : -ENOMEM;
}
module_init(transom_xen_init);

static void __exit transom_xen_exit(void)
{
	transom_xen_grants_exit();
	destroy_workqueue(transom_xen_workqueue);
}
module_exit(transom_xen_exit);

MODULE_DESCRIPTION("Transom: XenBus, grants and event channels for the Xen frontends");
MODULE_LICENSE("Dual MIT/GPL");
