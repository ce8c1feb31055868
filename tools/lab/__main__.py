# SPDX-License-Identifier: GPL-2.0-only OR MIT

import sys

from .cli import main

sys.exit(main())
