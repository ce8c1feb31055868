// SPDX-License-Identifier: GPL-2.0-only OR MIT
/* The registered cards, and the modules that want to hear of them. */

#include "drm-common/pipe.h"
#include "drm-common/reader.h"

static DEFINE_MUTEX(cards_lock);
static LIST_HEAD(cards);
static LIST_HEAD(watchers);

void transom_cards_add(struct transom_kms *kms)
{
	struct transom_card_watcher *watcher;

	guard(mutex)(&cards_lock);
	list_add_tail(&kms->node, &cards);
	list_for_each_entry(watcher, &watchers, node)
		watcher->added(kms);
}

/* Does nothing for a card that is not in the list. */
void transom_cards_remove(struct transom_kms *kms)
{
	struct transom_card_watcher *watcher;

	guard(mutex)(&cards_lock);
	if (list_empty(&kms->node))
		return;

	list_del_init(&kms->node);
	list_for_each_entry(watcher, &watchers, node)
		watcher->removed(kms);
}

void transom_cards_watch(struct transom_card_watcher *watcher)
{
	struct transom_kms *kms;

	guard(mutex)(&cards_lock);
	list_add_tail(&watcher->node, &watchers);
	list_for_each_entry(kms, &cards, node)
		watcher->added(kms);
}
EXPORT_SYMBOL_GPL(transom_cards_watch);

void transom_cards_unwatch(struct transom_card_watcher *watcher)
{
	struct transom_kms *kms;

	guard(mutex)(&cards_lock);
	list_del(&watcher->node);
	list_for_each_entry(kms, &cards, node)
		watcher->removed(kms);
}
EXPORT_SYMBOL_GPL(transom_cards_unwatch);
