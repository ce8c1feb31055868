# SPDX-License-Identifier: GPL-2.0-only OR MIT

# A library for LD_PRELOAD, not a program.
slow-camera-libraries := -shared
