# SPDX-License-Identifier: GPL-2.0-only OR MIT

ifneq ($(and $(CONFIG_XEN_XENBUS_FRONTEND),$(CONFIG_VIDEOBUF2_V4L2),$(CONFIG_VIDEOBUF2_VMALLOC)),)
obj-m += media_xen_camera.o
endif
media_xen_camera-y := \
	$(addprefix media-xen-camera/,driver.o store.o video.o controls.o queue.o pages.o wait.o) \
	$(call core,camera)
