/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
/* The readers that every output has. */
#ifndef TRANSOM_READERS_H
#define TRANSOM_READERS_H

struct transom_kms;
struct transom_output;

/* Attaches them all. Call it after the last transom_output_init(). */
int transom_readers_init(struct transom_kms *kms);

int transom_writeback_attach(struct transom_output *output);
int transom_crc_attach(struct transom_output *output);

#endif
