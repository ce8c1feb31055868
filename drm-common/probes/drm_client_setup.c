// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include <drm/clients/drm_client_setup.h>
