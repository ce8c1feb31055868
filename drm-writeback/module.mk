# SPDX-License-Identifier: GPL-2.0-only OR MIT
#
# connector.c is part of transom_kms.ko: see drm-common/module.mk.

obj-$(transom-kms) += drm_writeback.o
drm_writeback-y := drm-writeback/headless.o
