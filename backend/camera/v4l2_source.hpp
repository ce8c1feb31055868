// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/camera/source.hpp"

namespace transom::backend {

std::unique_ptr<Source> make_v4l2_source(EventLoop &loop, const std::string &path,
                                         Source::Callbacks callbacks);

} // namespace transom::backend
