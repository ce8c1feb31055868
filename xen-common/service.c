// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* Runs a link's protocol, and waits for the next reason to. */

#include <linux/export.h>
#include <linux/ktime.h>

#include "xen-common/channel.h"
#include "xen-common/link.h"
#include "xen-common/module.h"
#include "xen-common/trace.h"

u64 transom_xen_link_now(struct transom_xen_link *link)
{
	lockdep_assert_held(&link->lock);
	return transom_xen_clock_read(&link->clock, &link->host, ktime_to_ms(ktime_get()));
}
EXPORT_SYMBOL_GPL(transom_xen_link_now);

static struct transom_xen_outcome transom_xen_link_service(struct transom_xen_link *link)
{
	struct transom_xen_channel *channel;
	struct transom_xen_outcome outcome;

	transom_xen_for_each_channel(channel, link)
		transom_xen_channel_begin_run(channel);
	outcome = link->protocol->service(link, transom_xen_link_now(link));
	transom_xen_for_each_channel(channel, link)
		transom_xen_channel_end_run(channel, outcome.progress);
	return outcome;
}

static void transom_xen_link_set_timer(struct transom_xen_link *link, u64 deadline)
{
	u64 delay = transom_xen_clock_sleep(&link->clock, &link->host, deadline);

	if (delay == TRANSOM_XEN_NEVER)
		cancel_delayed_work(&link->timer);
	else
		mod_delayed_work(transom_xen_workqueue, &link->timer, msecs_to_jiffies(delay) + 1);
}

void transom_xen_link_run(struct transom_xen_link *link)
{
	struct transom_xen_outcome outcome;

	lockdep_assert_held(&link->lock);
	if (link->stopped)
		return;

	link->host.timeout_ms = transom_xen_timeout_ms();
	transom_xen_update_trace_hook(&link->host);
	outcome = transom_xen_link_service(link);
	if (outcome.broken && link->connected) {
		transom_xenbus_fail(&link->bus);
		transom_xen_link_kick(link);
	}
	transom_xen_link_set_timer(link, min(outcome.deadline, transom_xenbus_deadline(&link->bus)));
	wake_up_all(&link->changed);
}
EXPORT_SYMBOL_GPL(transom_xen_link_run);

long transom_xen_link_wait(struct transom_xen_link *link, long timeout)
{
	struct transom_xen_channel *channel;
	DEFINE_WAIT(wait);

	prepare_to_wait(&link->changed, &wait, TASK_UNINTERRUPTIBLE);
	atomic_inc(&link->waiters);
	mutex_unlock(&link->lock);
	timeout = schedule_timeout(timeout);
	finish_wait(&link->changed, &wait);
	mutex_lock(&link->lock);

	atomic_dec(&link->waiters);
	/* Pairs with transom_xen_port_interrupt(): it queues the worker, or we see it fired. */
	smp_mb__after_atomic();
	transom_xen_for_each_channel(channel, link) {
		if (transom_xen_channel_fired(channel)) {
			transom_xen_link_run(link);
			break;
		}
	}
	return timeout;
}
EXPORT_SYMBOL_GPL(transom_xen_link_wait);

void transom_xen_link_kick(struct transom_xen_link *link)
{
	lockdep_assert_held(&link->lock);
	if (!link->stopped)
		queue_work(transom_xen_workqueue, &link->work);
}
EXPORT_SYMBOL_GPL(transom_xen_link_kick);
