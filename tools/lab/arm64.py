# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The roots for arm64: one that cross-compiles, and one that the machines boot."""

from .host import CACHE, exclusive, progress
from .own_kernels import BUILD_TOOLS, OwnKernel
from .root import Root, UnpackedRoot

TOOL_PREFIX = "aarch64-linux-gnu-"
KBUILD_FLAGS = ("ARCH=arm64", f"CROSS_COMPILE={TOOL_PREFIX}")

# It has all three sizes of page, and no pointer authentication, which is slow to emulate.
QEMU = ["qemu-system-aarch64", "-cpu", "cortex-a76"]

LIBRARIES = ("libdrm", "libxen", "libpixman-1", "libpng", "libjpeg", "libudev", "libseccomp",
             "libgnutls28", "libvncserver", "libxkbcommon", "libyuv", "libinput", "libgtk-3")
TOOLCHAIN = Root(
    "trixie-cross", "trixie",
    (*BUILD_TOOLS, "crossbuild-essential-arm64", "sparse", "python3-minimal", "pkgconf:arm64",
     "nlohmann-json3-dev", *(f"{name}-dev:arm64" for name in LIBRARIES)),
    options=("--architectures=amd64,arm64",))

# These packages cannot be installed here, because they depend on a native compiler.
UNPACK_KERNEL = r"""
    cd /tmp
    apt-get -q update
    version=$(apt-cache depends linux-image-$1:arm64 |
        sed -n "s/.*Depends: linux-image-\(.*\)-$1.*/\1/p")
    apt-get -q download linux-image-$version-$1:arm64 linux-headers-$version-$1:arm64 \
        linux-headers-$version-common linux-kbuild-$version
    for package in *.deb; do dpkg-deb --extract $package /; done
    cd /usr/lib/modules/$version-$1/kernel
    rm -r sound net/netfilter drivers/net drivers/scsi drivers/iio drivers/infiniband
    depmod $version-$1
"""

# What the packages' own scripts would do, if they could run.
CONFIGURE = """cd "$1"
    mkdir -p usr/lib/modules usr/local/bin usr/local/sbin
    rm -rf var/run
    ln -s /run var/run
    ln -sf which.debianutils usr/bin/which
    cp usr/share/base-passwd/passwd.master etc/passwd
    cp usr/share/base-passwd/group.master etc/group
    ln -s mawk usr/bin/awk
    cd usr/lib/aarch64-linux-gnu
    ln -s blas/libblas.so.3 lapack/liblapack.so.3 ."""

USERLAND = UnpackedRoot(
    "trixie-arm64", "trixie",
    ("base-files", "base-passwd", "bash", "dash", "coreutils", "diffutils", "findutils", "sed",
     "grep", "mawk", "tar", "util-linux", "mount", "procps", "psmisc", "busybox-static", "kmod",
     "udev", "python3", "socat", "strace", "libc-bin", "xen-hypervisor-4.20-arm64",
     "xen-utils-4.20", "debianutils",
     # What our programs and the tests' clients link
     "libstdc++6", "libdrm2", "libvncserver1", "libvncclient1", "libyuv0", "libxkbcommon0",
     "libseccomp2", "xkb-data", "libx11-data",
     # Independent witnesses
     "weston", "sway", "grim", "seatd", "fonts-dejavu-core", "libdrm-tests", "drm-info", "evtest",
     "edid-decode", "libinput-tools", "gnutls-bin", "v4l-utils", "ffmpeg", "gstreamer1.0-tools",
     "gstreamer1.0-plugins-good"),
    options=("--variant=extract", "--architectures=arm64", f"--extract-hook={CONFIGURE}"))

KERNEL_64K = OwnKernel("arm64-64k", TOOLCHAIN, "arch/arm64/boot/Image", KBUILD_FLAGS)


def unpack_kernel(flavour: str) -> None:
    """Puts one of Debian's, such as arm64-16k, into the toolchain's root."""
    with exclusive(CACHE / "arm64-kernel.lock"):
        if not any(TOOLCHAIN.prepare().path.glob(f"usr/lib/modules/*-{flavour}/modules.dep")):
            with progress(f"unpacking Debian's kernel for {flavour}"):
                TOOLCHAIN.run(["sh", "-ec", UNPACK_KERNEL, "sh", flavour])
