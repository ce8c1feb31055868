// SPDX-License-Identifier: GPL-2.0-only OR MIT
#include "backend/xen/abi.hpp"

extern "C" {
#include <xentoollog.h>
}

namespace transom::backend {

xentoollog_logger *silent_logger()
{
    static xentoollog_logger logger{
        .vmessage = [](xentoollog_logger *, xentoollog_level, int, const char *, const char *,
                       va_list) {},
        .progress = nullptr,
        .destroy = [](xentoollog_logger *) {},
    };
    return &logger;
}

} // namespace transom::backend
