/* SPDX-License-Identifier: GPL-2.0-only OR MIT */
#ifndef TRANSOM_DRM_COMMON_VERSION_H
#define TRANSOM_DRM_COMMON_VERSION_H

/*
 * The MODULE_VERSION of a module that replaces another of its name. DKMS
 * installs it only if its version sorts after the other's, which is empty for
 * the kernel's own and a number for VirtualBox's. A letter sorts after both.
 */
#define TRANSOM_MODULE_VERSION "transom-0.1.0"

#endif
