# SPDX-License-Identifier: GPL-2.0-only OR MIT

from tools.lab import Setup

# Only the checking kernel can make an allocation fail.
collect_ignore_glob = [] if Setup().kernel == "checking" else ["*_allocations.py"]
