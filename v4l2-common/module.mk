# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# Both cameras include compat.h. There is nothing to link.
