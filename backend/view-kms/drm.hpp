// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include <memory>
#include <xf86drm.h>
#include <xf86drmMode.h>

#include "backend/base/error.hpp"

namespace transom::backend {

template <class Object>
using DrmPointer = std::unique_ptr<Object, void (*)(Object *)>;

// Takes what a drmModeGet call has returned.
template <class Object>
DrmPointer<Object> own(Object *object, void (*release)(Object *))
{
    if (!object)
        throw_errno("cannot query the graphics card");
    return {object, release};
}

} // namespace transom::backend
