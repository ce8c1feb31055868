// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <linux/dma-buf.h>

void *probe = dma_buf_vmap_unlocked;
