// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <media/videobuf2-v4l2.h>

const struct vb2_ops probe = { .wait_prepare = vb2_ops_wait_prepare };
