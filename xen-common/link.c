// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include <linux/export.h>
#include <linux/seq_file.h>
#include <linux/slab.h>
#include <linux/timekeeping.h>
#include <xen/platform_pci.h>

#include "xen-common/channel.h"
#include "xen-common/grants.h"
#include "xen-common/link.h"
#include "xen-common/module.h"
#include "xen-common/nodes.h"
#include "xen-common/store.h"

#define for_each_channel(channel, link) \
	for ((channel) = (link)->channels; (channel) < (link)->channels + (link)->channel_count; \
	     (channel)++)

u64 transom_xen_now(void)
{
	return ktime_to_ms(ktime_get());
}
EXPORT_SYMBOL_GPL(transom_xen_now);

static __printf(2, 3) void link_log(struct transom_xen_host *host, const char *format, ...)
{
	struct transom_xen_link *link = container_of(host, struct transom_xen_link, host);
	va_list arguments;
	struct va_format message = { .fmt = format, .va = &arguments };

	if (!__ratelimit(&link->log_limit))
		return;

	va_start(arguments, format);
	dev_warn(&link->xdev->dev, "%pV\n", &message);
	va_end(arguments);
}

static void link_notify(struct transom_xen_host *host, unsigned int channel)
{
	struct transom_xen_link *link = container_of(host, struct transom_xen_link, host);

	transom_xen_channel_notify(&link->channels[channel]);
}

static void close_channels(struct transom_xen_link *link)
{
	struct transom_xen_channel *channel;

	for_each_channel(channel, link)
		transom_xen_channel_close(channel);
}

static int offer(struct transom_xen_link *link)
{
	struct transom_xen_channel *channel;
	int ret = transom_xen_negotiate(link);

	if (ret < 0)
		return ret;
	link->version = ret;

	for_each_channel(channel, link) {
		ret = transom_xen_channel_open(channel, link);
		if (ret)
			return ret;
	}
	return transom_xen_publish_rings(link);
}

static void connect(struct transom_xen_link *link)
{
	struct transom_xen_rings rings[TRANSOM_XEN_MAX_CHANNELS];
	unsigned int i;

	for (i = 0; i < link->channel_count; i++) {
		rings[i].requests = link->channels[i].requests.page;
		rings[i].events = link->channels[i].events.page;
	}
	link->connected = true;
	link->connections++;
	link->protocol->connect(link, rings);
}

static void disconnect(struct transom_xen_link *link)
{
	if (!link->connected)
		return;

	link->connected = false;
	link->protocol->disconnect(link);
	wake_up_all(&link->changed);
}

static int act(struct transom_xen_link *link, enum transom_xenbus_action action)
{
	int ret = 0;

	switch (action) {
	case TRANSOM_XENBUS_OFFER:
		ret = offer(link);
		if (ret && ret != link->offer_error)
			link_log(&link->host, "cannot share rings with the backend: %pe",
				 ERR_PTR(ret));
		link->offer_error = ret;
		break;
	case TRANSOM_XENBUS_CONNECT:
		connect(link);
		break;
	case TRANSOM_XENBUS_DISCONNECT:
		disconnect(link);
		break;
	case TRANSOM_XENBUS_WITHDRAW:
		close_channels(link);
		break;
	case TRANSOM_XENBUS_NOTHING:
		break;
	}
	return ret;
}

static struct transom_xen_outcome run_protocol(struct transom_xen_link *link)
{
	struct transom_xen_channel *channel;
	struct transom_xen_outcome outcome;

	for_each_channel(channel, link)
		transom_xen_channel_begin_run(channel);
	outcome = link->protocol->service(link, transom_xen_now());
	for_each_channel(channel, link)
		transom_xen_channel_end_run(channel, outcome.progress);
	return outcome;
}

static void wake_at(struct transom_xen_link *link, u64 deadline)
{
	u64 now = transom_xen_now();

	if (deadline == TRANSOM_XEN_NEVER)
		cancel_delayed_work(&link->timer);
	else
		mod_delayed_work(transom_xen_workqueue, &link->timer,
				 msecs_to_jiffies(deadline - min(deadline, now)) + 1);
}

void transom_xen_link_run(struct transom_xen_link *link)
{
	struct transom_xen_outcome outcome;

	lockdep_assert_held(&link->lock);
	if (link->stopped)
		return;

	link->host.timeout_ms = transom_xen_timeout_ms();
	outcome = run_protocol(link);
	if (outcome.broken && link->connected) {
		transom_xenbus_fail(&link->bus);
		transom_xen_link_kick(link);
	}
	wake_at(link, min(outcome.deadline, transom_xenbus_deadline(&link->bus)));
	wake_up_all(&link->changed);
}
EXPORT_SYMBOL_GPL(transom_xen_link_run);

long transom_xen_link_wait(struct transom_xen_link *link, long timeout)
{
	struct transom_xen_channel *channel;
	DEFINE_WAIT(wait);

	prepare_to_wait(&link->changed, &wait, TASK_UNINTERRUPTIBLE);
	atomic_inc(&link->listeners);
	mutex_unlock(&link->lock);
	timeout = schedule_timeout(timeout);
	finish_wait(&link->changed, &wait);
	mutex_lock(&link->lock);

	atomic_dec(&link->listeners);
	/* Pairs with port_interrupt(): either it queues the worker, or we see that it fired. */
	smp_mb__after_atomic();
	for_each_channel(channel, link) {
		if (transom_xen_channel_fired(channel)) {
			transom_xen_link_run(link);
			break;
		}
	}
	return timeout;
}
EXPORT_SYMBOL_GPL(transom_xen_link_wait);

static void run(struct transom_xen_link *link)
{
	struct transom_xenbus_step step;

	guard(mutex)(&link->lock);
	while (!link->stopped && transom_xenbus_next(&link->bus, transom_xen_now(), &step)) {
		if (act(link, step.action))
			transom_xenbus_fail(&link->bus);
		else
			transom_xen_publish_state(link, step.state);
	}
	transom_xen_link_run(link);
}

static void link_work(struct work_struct *work)
{
	run(container_of(work, struct transom_xen_link, work));
}

static void link_timer(struct work_struct *work)
{
	run(container_of(work, struct transom_xen_link, timer.work));
}

void transom_xen_link_kick(struct transom_xen_link *link)
{
	lockdep_assert_held(&link->lock);
	if (!link->stopped)
		queue_work(transom_xen_workqueue, &link->work);
}
EXPORT_SYMBOL_GPL(transom_xen_link_kick);

static void backend_changed(struct xenbus_device *xdev, enum xenbus_state state)
{
	struct transom_xen_link *link = dev_get_drvdata(&xdev->dev);
	bool online = transom_xen_read_number(xdev->otherend, "online", 1);
	struct transom_xen_channel *channel;

	guard(mutex)(&link->lock);

	/*
	 * A new backend may have run through its states too fast for us to see,
	 * and taken over rings that are in use. Looking at them gives it away.
	 */
	if (link->connected && state == XenbusStateConnected) {
		for_each_channel(channel, link)
			transom_xen_channel_notify(channel);
	}
	transom_xenbus_backend_changed(&link->bus, state, online);
	transom_xen_link_kick(link);
}

/*
 * A guest cannot be saved while it maps another domain's pages, and XenBus does
 * not say when a save is called off. So let go now, and start again on thawing,
 * wherever that happens.
 */
static int link_suspend(struct xenbus_device *xdev)
{
	struct transom_xen_link *link = dev_get_drvdata(&xdev->dev);

	guard(mutex)(&link->lock);
	disconnect(link);
	close_channels(link);
	transom_xen_expect_new_nodes(link);
	transom_xenbus_fail(&link->bus);
	transom_xen_link_kick(link);
	return 0;
}

static void forget_backend(void *data)
{
	struct xenbus_device *xdev = data;

	kfree(xdev->otherend);
	xdev->otherend = NULL;
}

int transom_xen_begin_probe(struct xenbus_device *xdev)
{
	return devm_add_action_or_reset(&xdev->dev, forget_backend, xdev);
}
EXPORT_SYMBOL_GPL(transom_xen_begin_probe);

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
	link->protocol = protocol;
	link->host.notify = link_notify;
	link->host.log = link_log;
	link->host.timeout_ms = transom_xen_timeout_ms();
	mutex_init(&link->lock);
	init_waitqueue_head(&link->changed);
	INIT_WORK(&link->work, link_work);
	INIT_DELAYED_WORK(&link->timer, link_timer);
	ratelimit_default_init(&link->log_limit);
	transom_xenbus_init(&link->bus, &link->host);
	dev_set_drvdata(&xdev->dev, link);
	return 0;
}
EXPORT_SYMBOL_GPL(transom_xen_link_init);

void transom_xen_link_stop(struct transom_xen_link *link)
{
	mutex_lock(&link->lock);
	link->stopped = true;
	disconnect(link);
	close_channels(link);
	link->channel_count = 0;
	transom_xen_hand_back_state(link);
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

int transom_xen_register_driver(struct xenbus_driver *driver, const char *module_name)
{
	if (!xen_has_pv_devices())
		return -ENODEV;

	driver->otherend_changed = backend_changed;
	driver->suspend = link_suspend;
	driver->not_essential = true;

	/*
	 * XenBus pins a driver's owner for as long as a device is bound, which
	 * would forbid unloading. Unregistering unbinds, as on any other bus.
	 */
	return __xenbus_register_frontend(driver, NULL, module_name);
}
EXPORT_SYMBOL_GPL(transom_xen_register_driver);
