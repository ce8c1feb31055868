# SPDX-License-Identifier: GPL-2.0-only OR MIT

# Every card has these readers, so they share the pipeline's module.
transom_kms-y += $(addprefix drm-writeback/,connector.o crc.o readers.o)

obj-$(transom-kms) += drm_writeback.o
drm_writeback-y := drm-writeback/headless.o
