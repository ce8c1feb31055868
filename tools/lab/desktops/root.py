# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The Debian root that holds the desktops. Only their tests install it."""

from ..host import LAB, words_in
from ..root import Root

USER = "user"

DESKTOPS_ROOT = Root(
    "trixie-desktops", "trixie", tuple(words_in(LAB / "desktops/packages.txt")),
    options=('--dpkgopt=path-exclude=/usr/share/help/*', '--dpkgopt=path-exclude=/usr/share/man/*',
             f'--customize-hook=chroot "$1" useradd --create-home --shell /bin/bash {USER}',
             '--customize-hook=mkdir -p "$1/usr/lib/modules"'))
