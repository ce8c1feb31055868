# SPDX-License-Identifier: GPL-2.0-only OR MIT

# Every card has these readers, so they share the pipeline's module.
transom_kms-y += $(addprefix drm-writeback/,connector.o crc.o readers.o)

obj-$(transom-kms) += drm_writeback.o
drm_writeback-y := $(addprefix drm-writeback/,headless.o headless_module.o \
		$(if $(CONFIG_CONFIGFS_FS),configfs.o configfs_monitor.o))

# A module of its own, so that a display loads no V4L2.
ifneq ($(and $(CONFIG_VIDEOBUF2_V4L2),$(CONFIG_VIDEOBUF2_VMALLOC)),)
obj-$(transom-kms) += transom_screen_camera.o
endif
transom_screen_camera-y := $(addprefix drm-writeback/, \
		camera.o camera_file.o camera_format.o camera_frame.o camera_queue.o)
