// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include <linux/delay.h>
#include <linux/list.h>
#include <linux/mm.h>
#include <linux/slab.h>
#include <xen/grant_table.h>

#include "xen-common/grants.h"
#include "xen-common/link.h"
#include "xen-common/module.h"

#define REAP_SOON_MS 50
#define REAP_SELDOM_MS 5000
#define UNLOAD_WAIT_MS 2000

struct transom_xen_grants {
	struct list_head stranded_link;
	domid_t domain;
	/* Those that have not ended yet are the first @count. */
	size_t count;
	u32 *refs;
	struct page *pages[];
};

/*
 * The kernel has a list of its own for grants that are still mapped, but it
 * frees ten a second, and the budget could not see how many are on it.
 */
static LIST_HEAD(stranded);
static unsigned int reap_interval_ms;
static size_t held;
/* Guards the three above. */
static DEFINE_MUTEX(budget_lock);

static void transom_xen_grants_reap_work(struct work_struct *work);
static DECLARE_DELAYED_WORK(reaper, transom_xen_grants_reap_work);

size_t transom_xen_grants_table_size(void)
{
	return gnttab_max_grant_frames() * (XEN_PAGE_SIZE / sizeof(struct grant_entry_v1));
}

/* Ends what the backend has unmapped. Frees @grants and returns true if that was all. */
static bool transom_xen_grants_try_end(struct transom_xen_grants *grants)
{
	size_t i, kept = 0;

	for (i = 0; i < grants->count; i++) {
		if (gnttab_try_end_foreign_access(grants->refs[i])) {
			put_page(grants->pages[i]);
		} else {
			grants->refs[kept] = grants->refs[i];
			grants->pages[kept++] = grants->pages[i];
		}
	}
	held -= grants->count - kept;
	grants->count = kept;
	if (kept)
		return false;

	list_del(&grants->stranded_link);
	kvfree(grants);
	return true;
}

static void transom_xen_grants_reap(void)
{
	struct transom_xen_grants *grants, *next;

	list_for_each_entry_safe(grants, next, &stranded, stranded_link)
		transom_xen_grants_try_end(grants);
}

static void transom_xen_grants_reap_after(unsigned int interval_ms)
{
	reap_interval_ms = min_t(unsigned int, interval_ms, REAP_SELDOM_MS);
	mod_delayed_work(transom_xen_workqueue, &reaper, msecs_to_jiffies(reap_interval_ms));
}

static void transom_xen_grants_reap_work(struct work_struct *work)
{
	guard(mutex)(&budget_lock);
	transom_xen_grants_reap();
	if (!list_empty(&stranded))
		transom_xen_grants_reap_after(2 * reap_interval_ms);
}

static size_t transom_xen_grants_stranded_by(domid_t domain)
{
	struct transom_xen_grants *grants;
	size_t count = 0;

	transom_xen_grants_reap();
	list_for_each_entry(grants, &stranded, stranded_link)
		count += grants->domain == domain ? grants->count : 0;
	return count;
}

size_t transom_xen_grants_stranded(struct transom_xen_link *link)
{
	guard(mutex)(&budget_lock);
	return transom_xen_grants_stranded_by(link->xdev->otherend_id);
}

static int transom_xen_grant_page(struct transom_xen_grants *grants, struct page **pages,
				  size_t index)
{
	struct page *page = pages[index / XEN_PFN_PER_PAGE];
	unsigned long gfn = pfn_to_gfn(page_to_xen_pfn(page) + index % XEN_PFN_PER_PAGE);
	/* Never read-only: existing backends map everything for writing. */
	int ref = gnttab_grant_foreign_access(grants->domain, gfn, 0);

	if (ref < 0)
		return ref;

	get_page(page);
	grants->refs[grants->count] = ref;
	grants->pages[grants->count++] = page;
	held++;
	return 0;
}

static bool transom_xen_grants_end(struct transom_xen_grants *grants)
{
	if (transom_xen_grants_try_end(grants))
		return true;

	list_add_tail(&grants->stranded_link, &stranded);
	transom_xen_grants_reap_after(REAP_SOON_MS);
	return false;
}

struct transom_xen_grants *transom_xen_grants_create(struct transom_xen_link *link,
						     struct page **pages, size_t first,
						     size_t count, enum transom_xen_need need)
{
	struct transom_xen_usage usage = { .table = transom_xen_grants_table_size() };
	struct transom_xen_grants *grants;
	int ret = 0;

	guard(mutex)(&budget_lock);
	usage.stranded = transom_xen_grants_stranded_by(link->xdev->otherend_id);
	usage.held = held;
	if (!transom_xen_budget_allows(&usage, count, need))
		return ERR_PTR(-ENOSPC);

	grants = kvzalloc(struct_size(grants, pages, count) + count * sizeof(u32), GFP_KERNEL);
	if (!grants)
		return ERR_PTR(-ENOMEM);

	INIT_LIST_HEAD(&grants->stranded_link);
	grants->domain = link->xdev->otherend_id;
	grants->refs = (u32 *)&grants->pages[count];
	while (grants->count < count && !ret)
		ret = transom_xen_grant_page(grants, pages, first + grants->count);
	if (ret) {
		transom_xen_grants_end(grants);
		return ERR_PTR(ret);
	}
	link->grants += count;
	return grants;
}

const u32 *transom_xen_grants_refs(const struct transom_xen_grants *grants)
{
	return grants->refs;
}

bool transom_xen_grants_revoke(struct transom_xen_link *link, struct transom_xen_grants *grants)
{
	if (!grants)
		return true;

	link->grants -= grants->count;
	guard(mutex)(&budget_lock);
	return transom_xen_grants_end(grants);
}

/* Waits briefly for backends to unmap, and leaves the rest to the kernel. */
void transom_xen_grants_exit(void)
{
	struct transom_xen_grants *grants, *next;
	unsigned int waited;
	size_t i;

	cancel_delayed_work_sync(&reaper);
	for (waited = 0; waited < UNLOAD_WAIT_MS && !list_empty(&stranded); waited += REAP_SOON_MS) {
		msleep(REAP_SOON_MS);
		transom_xen_grants_reap();
	}

	list_for_each_entry_safe(grants, next, &stranded, stranded_link) {
		for (i = 0; i < grants->count; i++)
			gnttab_end_foreign_access(grants->refs[i], grants->pages[i]);
		kvfree(grants);
	}
}
