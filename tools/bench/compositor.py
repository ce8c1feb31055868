# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The compositor on the host, beside memcpy, pixman and libyuv; compositor.cpp does the work."""

import sys

from tools.bench.on_host import build_and_run

if __name__ == "__main__":
    sys.exit(build_and_run("bench-compositor/compositor", "bench-compositor"))
