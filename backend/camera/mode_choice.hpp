// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/camera/source.hpp"

namespace transom::backend {

// The camera's mode that serves these guests best: as fast as the fastest, then as large as the
// largest, then with the least converting. Of equals, it keeps the `current` one. There is at least
// one guest, and their pictures are all the same or all convertible.
CameraMode choose_mode(const Source &source, const std::vector<CameraMode> &wanted,
                       std::optional<CameraMode> current);

// Whether a guest would see a better rate or size, and not only the host do less work.
bool looks_better(CameraMode mode, CameraMode other, const std::vector<CameraMode> &wanted);

} // namespace transom::backend
