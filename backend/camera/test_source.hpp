// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/camera/source.hpp"

namespace transom::backend {

// A camera that shows the test card.
std::unique_ptr<Source> make_test_source(EventLoop &loop, Source::Callbacks callbacks);

} // namespace transom::backend
