// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <media/videobuf2-core.h>

unsigned int probe(struct vb2_queue *queue)
{
	return queue->min_queued_buffers;
}
