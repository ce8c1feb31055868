// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/camera/test_source.hpp"
#include "backend/camera/v4l2_source.hpp"

namespace transom::backend {

// `name` is a V4L2 device's path, or that of the test card.
inline std::unique_ptr<Source> open_source(EventLoop &loop, const std::string &name,
                                           Source::Callbacks callbacks = {})
{
    if (name == test_card_name)
        return make_test_source(loop, std::move(callbacks));
    return make_v4l2_source(loop, name, std::move(callbacks));
}

} // namespace transom::backend
