// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* A link's life: from probe to remove. */

#include <linux/export.h>
#include <linux/seq_file.h>
#include <linux/slab.h>

#include "xen-common/channel.h"
#include "xen-common/grants.h"
#include "xen-common/handshake.h"
#include "xen-common/link.h"
#include "xen-common/module.h"
#include "xen-common/workarounds.h"

static __printf(2, 3) void transom_xen_link_log(struct transom_xen_host *host,
						const char *format, ...)
{
	struct transom_xen_link *link = transom_xen_link_of(host);
	va_list arguments;
	struct va_format message = { .fmt = format, .va = &arguments };

	if (!__ratelimit(&link->log_limit))
		return;

	va_start(arguments, format);
	dev_warn(&link->xdev->dev, "%pV\n", &message);
	va_end(arguments);
}

static void transom_xen_link_notify(struct transom_xen_host *host, unsigned int channel)
{
	transom_xen_channel_notify(&transom_xen_link_of(host)->channels[channel]);
}

static void transom_xen_link_advance(struct transom_xen_link *link)
{
	guard(mutex)(&link->lock);
	if (link->stopped)
		return;

	transom_xen_handshake_run(link);
	transom_xen_link_run(link);
}

static void transom_xen_link_work(struct work_struct *work)
{
	transom_xen_link_advance(container_of(work, struct transom_xen_link, work));
}

static void transom_xen_link_timer(struct work_struct *work)
{
	transom_xen_link_advance(container_of(work, struct transom_xen_link, timer.work));
}

int transom_xen_link_init(struct transom_xen_link *link, struct xenbus_device *xdev,
			  const struct transom_xen_protocol *protocol, unsigned int channels)
{
	if (!channels || channels > TRANSOM_XEN_MAX_CHANNELS)
		return -EINVAL;

	link->channels = devm_kcalloc(&xdev->dev, channels, sizeof(*link->channels), GFP_KERNEL);
	if (!link->channels)
		return -ENOMEM;

	link->channel_count = channels;
	link->xdev = xdev;
	link->published_state = xdev->state;
	link->protocol = protocol;
	link->host.notify = transom_xen_link_notify;
	link->host.log = transom_xen_link_log;
	link->host.timeout_ms = transom_xen_timeout_ms();
	mutex_init(&link->lock);
	init_waitqueue_head(&link->changed);
	INIT_WORK(&link->work, transom_xen_link_work);
	INIT_DELAYED_WORK(&link->timer, transom_xen_link_timer);
	ratelimit_default_init(&link->log_limit);
	transom_xenbus_init(&link->bus, &link->host, protocol->version);
	dev_set_drvdata(&xdev->dev, link);
	return devm_transom_xen_resume_late(xdev);
}
EXPORT_SYMBOL_GPL(transom_xen_link_init);

void transom_xen_link_stop(struct transom_xen_link *link)
{
	mutex_lock(&link->lock);
	link->stopped = true;
	transom_xen_handshake_close(link);
	link->channel_count = 0;
	transom_xen_cached_state_on_remove(link);
	mutex_unlock(&link->lock);
	wake_up_all(&link->changed);

	cancel_delayed_work_sync(&link->timer);
	cancel_work_sync(&link->work);
}
EXPORT_SYMBOL_GPL(transom_xen_link_stop);

void transom_xen_link_show(struct transom_xen_link *link, struct seq_file *m)
{
	lockdep_assert_held(&link->lock);
	if (link->stopped)
		return;

	seq_printf(m, "state: %s\n", xenbus_strstate(link->state));
	seq_printf(m, "reconnects: %u\n", max(link->connections, 1u) - 1);
	seq_printf(m, "grants: %u\n", link->grants);
	seq_printf(m, "grants-stranded: %zu\n", transom_xen_grants_stranded(link));
}
EXPORT_SYMBOL_GPL(transom_xen_link_show);
