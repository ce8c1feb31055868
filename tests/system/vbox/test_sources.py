# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""VirtualBox's own driver has failed to build on stable kernels that took a backport."""

import re

from tools.lab import CHECKOUT


def test_no_module_chooses_an_api_by_the_kernels_version():
    sources = [file for module in CHECKOUT.glob("*/module.mk")
               for file in module.parent.rglob("*.[ch]")]
    assert CHECKOUT / "vboxvideo/driver.c" in sources
    assert not [file for file in sources
                if re.search(r"LINUX_VERSION_CODE|KERNEL_VERSION\(", file.read_text())]
