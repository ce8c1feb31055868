// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/display/screen.hpp"

namespace transom::backend {

// The backend's half of docs/displif-extension.md, for one connection. Each refusal is an Error.
class DisplifExtension {
public:
    static void publish(const Directory &backend);

    void set_features(const xendispl_req &request, xendispl_resp &response);
    // Of a PG_FLIP. It is not clipped.
    [[nodiscard]] Region damage(const xendispl_req &request, Size mode) const;
    void set_cursor(const xendispl_req &request, const Buffers &buffers, Screen &screen) const;
    void move_cursor(const xendispl_req &request, Screen &screen) const;

private:
    [[nodiscard]] bool enabled(std::uint32_t feature) const
    {
        return features_.value_or(0) & feature;
    }
    void require_cursor() const;

    std::optional<std::uint32_t> features_;
};

} // namespace transom::backend
