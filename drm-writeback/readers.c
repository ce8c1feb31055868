// SPDX-License-Identifier: GPL-2.0-only OR MIT

#include "drm-common/kms.h"
#include "drm-writeback/readers.h"

int transom_readers_init(struct transom_kms *kms)
{
	unsigned int i;
	int ret = 0;

	for (i = 0; i < kms->output_count && !ret; i++) {
		struct transom_output *output = transom_kms_output(kms, i);

		ret = transom_writeback_attach(output) ?: transom_crc_attach(output);
	}
	return ret;
}
EXPORT_SYMBOL_GPL(transom_readers_init);
