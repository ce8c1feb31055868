// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <linux/hrtimer.h>

void *probe = hrtimer_setup;
