// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <linux/dma-fence.h>

int probe = DMA_FENCE_FLAG_INLINE_LOCK_BIT;
