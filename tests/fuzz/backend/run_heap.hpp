// SPDX-License-Identifier: GPL-2.0-only OR MIT
#pragma once

namespace transom::test {

// While this lives, new and malloc() take from one block, front to back. ASan's own allocator
// would take half of a run's time. ASan still sees overruns and uses after a free, since nothing
// is used twice in a run. Whatever is left at the end is a finding.
class RunHeap {
public:
    RunHeap();
    ~RunHeap();
    RunHeap(const RunHeap &) = delete;
    RunHeap &operator=(const RunHeap &) = delete;
};

} // namespace transom::test
