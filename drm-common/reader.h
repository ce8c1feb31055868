/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/*
 * The display pipeline, as a reader sees it. A reader attaches to an output, and
 * composes its scene into memory of its own. It works from a copy of the scene
 * and holds none of the pipeline's locks, so no host can delay it.
 */
#ifndef TRANSOM_READER_H
#define TRANSOM_READER_H

#include "drm-common/kms.h"
#include "drm-common/render.h"
#include "drm-common/stack.h"

struct transom_reader;

/**
 * struct transom_reader_funcs - what a reader is told. None is required.
 */
struct transom_reader_funcs {
	/** @before_commit: A commit is about to change the scene. */
	void (*before_commit)(struct transom_reader *reader);

	/** @commit: It has done so. No output of the card has been told yet. */
	void (*commit)(struct transom_reader *reader, struct drm_atomic_state *state);

	/** @vblank: Runs in interrupt context, and only while somebody holds a vblank reference. */
	void (*vblank)(struct transom_reader *reader);

	/** @enable_crc: User space has opened or closed the CRTC's CRC file. */
	int (*enable_crc)(struct transom_reader *reader, bool enable);

	/** @debugfs_init: Adds files to the CRTC's directory. */
	void (*debugfs_init)(struct transom_reader *reader, struct dentry *directory);

	/** @stop: The card is going. May be called more than once. */
	void (*stop)(struct transom_reader *reader);
};

/**
 * struct transom_reader - one reader of one output
 * @output: the output
 * @funcs: the reader's hooks
 * @renderer: its own, to reserve before it composes
 * @stack: the scene, between transom_reader_begin() and transom_reader_end()
 * @damage: for a reader that follows: where that scene differs from the last that it took
 */
struct transom_reader {
	struct transom_output *output;
	const struct transom_reader_funcs *funcs;
	struct transom_renderer renderer;
	struct transom_stack stack;
	struct transom_region damage;
	/* private: */
	struct transom_region unseen;	/* Under the scene's lock. */
	struct list_head node;
};

/**
 * struct transom_card_watcher - how a reader in another module learns of cards
 * @added: the card is registered, or was already
 * @removed: it is going, or the watcher is. Nothing of it may be used afterwards.
 */
struct transom_card_watcher {
	void (*added)(struct transom_kms *kms);
	void (*removed)(struct transom_kms *kms);
	/* private: */
	struct list_head node;
};

/* All calls to watchers are serialised. */
void transom_cards_watch(struct transom_card_watcher *watcher);
void transom_cards_unwatch(struct transom_card_watcher *watcher);

/* Call before transom_kms_register(). The reader must live as long as the DRM device. */
int transom_reader_attach(struct transom_reader *reader, struct transom_output *output,
			  const struct transom_reader_funcs *funcs);

/*
 * Instead of attaching, a reader may follow an output for as long as it likes.
 * It has no hooks, so no commit waits for it, and its renderer is reserved.
 */
int transom_reader_follow(struct transom_reader *reader, struct transom_output *output);
void transom_reader_unfollow(struct transom_reader *reader);

/* The size of the output's mode, or while it is off its preferred size, which may be 0x0. */
struct transom_mode transom_output_size(struct transom_output *output);

/*
 * Makes @reader->stack a readable copy of the scene, cursor included, and gives
 * the vblank count that goes with it if @vblank is not NULL. Fails with -ENODATA
 * if the CRTC is off. The exporter of an imported buffer may wait or allocate here.
 */
int transom_reader_begin(struct transom_reader *reader, u64 *vblank);
void transom_reader_end(struct transom_reader *reader);

#endif
