# SPDX-License-Identifier: GPL-2.0-only OR MIT

# Set if the kernel has what the pipeline, and so each DRM driver, needs.
transom-kms := $(if $(and $(CONFIG_DRM_KMS_HELPER),$(CONFIG_DRM_GEM_SHMEM_HELPER)),m)

obj-$(transom-kms) += transom_kms.o
transom_kms-y += $(addprefix drm-common/, \
		buffer.o canvas.o cards.o commit.o connector.o crtc.o cursor.o damage.o device.o \
		dirtyfb.o flip.o formats.o modes.o module.o monitor.o plane.o present.o reader.o \
		render.o scene.o stack.o vblank.o workarounds.o) \
	$(call core,compose) $(call core,monitor)

# Where define_trace.h looks for trace.h.
CFLAGS_drm-common/module.o := -I$(src)/drm-common
