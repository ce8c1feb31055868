// SPDX-License-Identifier: GPL-2.0-only OR MIT
//
// Modes as people type them: one that is accepted has a timing, and can be written out again.

#include <cstdio>
#include <string>

#include "core-cxx/monitor/monitor.h"
#include "tests/fuzz/fuzzer.hpp"

namespace transom::test {

void fuzz(Input &input)
{
    const std::string text = input.ConsumeRemainingBytesAsString();
    transom_mode mode{}, again{};
    transom_timing timing{};
    char plain[64];

    bool given = false;
    std::uint32_t first = 0, second = 0;

    if (!transom_position_parse(text.c_str(), &given, &first, &second))
        EXPECT(given ? (first | second) <= INT32_MAX : (first | second) == 0);
    if (!transom_physical_size_parse(text.c_str(), &first, &second))
        EXPECT((first == 0) == (second == 0));
    if (transom_mode_parse(text.c_str(), &mode)) {
        EXPECT_EQ(mode.width, 0);
        return;
    }
    EXPECT(transom_mode_timing(&mode, &timing) && timing.clock > 0);
    std::snprintf(plain, sizeof(plain), "%ux%u@%u.%03u", timing.hdisplay, timing.vdisplay,
                  mode.refresh_millihz / 1000, mode.refresh_millihz % 1000);
    EXPECT(!transom_mode_parse(plain, &again));
    EXPECT_EQ(__builtin_memcmp(&mode, &again, sizeof(mode)), 0);
}

} // namespace transom::test
