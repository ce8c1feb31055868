// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

#include "backend/display/display.hpp"
#include "tests/backends/libxenbe_habits.hpp"

namespace transom::backend {

Words displ_be_habits();

// A display with any of the habits of xen-troops' displ_be.
class DisplBe : public WithLibxenbeHabits<Display> {
public:
    using WithLibxenbeHabits::WithLibxenbeHabits;

protected:
    void publish() override;
    void disconnect() override;
    void serve(Connector &connector, const xendispl_req &request) override;
    void execute(Connector &connector, const xendispl_req &request,
                 xendispl_resp &response) override;
    Edid edid(const Connector &connector) override;

private:
    void adapt(const Connector &connector, xendispl_req &request);
    void note_success(const Connector &connector, const xendispl_req &request);

    // Both by connector
    std::map<std::uint32_t, std::uint64_t> visible_;
    std::map<std::uint32_t, Timer> flips_in_flight_;
    unsigned flips_ = 0;
};

} // namespace transom::backend
