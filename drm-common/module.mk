# SPDX-License-Identifier: GPL-2.0-only OR MIT

# Set if the kernel has what the pipeline, and so each DRM driver, needs.
transom-kms := $(if $(and $(CONFIG_DRM_KMS_HELPER),$(CONFIG_DRM_GEM_SHMEM_HELPER)),m)

obj-$(transom-kms) += transom_kms.o
transom_kms-y := $(addprefix drm-common/, \
		buffer.o commit.o connector.o crc.o crtc.o device.o fence.o frame.o \
		module.o plane.o render.o stack.o vblank.o) \
	drm-writeback/connector.o $(call core,compose)
