# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""Four guests on one camera, beside libyuv alone; camera_sharing.cpp does the work."""

import sys

from tools.bench.on_host import build_and_run

if __name__ == "__main__":
    sys.exit(build_and_run("backend/camera-bench", "bench-camera-sharing"))
