# SPDX-License-Identifier: GPL-2.0-only OR MIT
"""The lab's command line."""

import argparse
import dataclasses
import shlex
import subprocess
import sys
from pathlib import Path

from .agent import AgentMachine
from .build import build_modules, pack_products
from .check import check_parts, check_quickly
from .host import CHECKOUT, LabError, say
from .kernel import DEFAULT_KERNEL, KERNELS, find_kernel
from .lint import lint
from .lock import machine_lock
from .plain import Plain
from .root import lab_root
from .setup import Setup
from .terminal import interact, stream
from .vbox import VBox
from .xen import Xen

EXAMPLES = """examples:
  lab shell guest                        a shell in a Xen guest that has a display
  lab shell plain -- modinfo drm_writeback
  lab shell dom0 --share out --stock -- transom screenshot guest /share/stock.png
  lab exec -- make backend               build in the lab's Debian 13
  lab test tests/system/lab -k files     some system tests; the arguments are pytest's
"""

# The README's picture comes first, and VirtualBox, which needs a kernel built for it, last.
SCRIPT_ORDER = {"xen_desktop": -1, "vbox": 1}


def setup_from(arguments: argparse.Namespace) -> Setup:
    chosen = {field.name: getattr(arguments, field.name, None)
              for field in dataclasses.fields(Setup)}
    return dataclasses.replace(Setup(), **{name: value for name, value in chosen.items() if value})


def folder(text: str) -> Path:
    if not Path(text).is_dir():
        raise argparse.ArgumentTypeError(f"{text} is not a folder")
    return Path(text).resolve()


def shell(arguments: argparse.Namespace) -> int:
    def use(machine: AgentMachine, session: Plain | VBox | Xen) -> int:
        command = arguments.command
        status = (stream(machine, command[0] if len(command) == 1 else shlex.join(command))
                  if command else interact(machine))
        for path in arguments.get:
            machine.get(path, Path(path).name)
        if problems := session.problems():
            raise LabError("\n".join(problems))
        return status

    setup = setup_from(arguments)
    if arguments.machine == "plain":
        with Plain(setup) as plain:
            return use(plain, plain)
    if arguments.machine == "vbox":
        with VBox(setup) as vbox:
            vbox.load_driver(stock=setup.stock)
            return use(vbox, vbox)
    with Xen(setup) as xen:
        guest = xen.guest
        if arguments.display != "none":
            xen.start_backend()
            guest.xl("vdispl-attach", shlex.quote(f"connectors={arguments.display}"))
            guest.wait_for("test -e /dev/dri/card0")
        if setup.share and arguments.machine == "guest":
            with guest.copy_of_share(Path(setup.share)):
                return use(guest, xen)
        return use(xen.dom0 if arguments.machine == "dom0" else guest, xen)


def execute(arguments: argparse.Namespace) -> int:
    shares = [arguments.share] if arguments.share else []
    here = Path.cwd()
    reachable = any(here.is_relative_to(directory) for directory in (CHECKOUT, *shares))
    kernel = setup_from(arguments).kernel
    root = lab_root() if kernel == DEFAULT_KERNEL else find_kernel(kernel).toolchain
    return subprocess.call(["nice", *root.command(arguments.command or ["bash"],
                                                  here if reachable else CHECKOUT, shares)])


def locked(arguments: argparse.Namespace) -> int:
    if not arguments.command:
        raise LabError("name a command: lab locked -- COMMAND")
    with machine_lock():
        return subprocess.call(arguments.command)


def build(arguments: argparse.Namespace) -> int:
    setup = setup_from(arguments)
    build_modules(find_kernel(setup.kernel), setup.parts)
    if not arguments.kernel:
        pack_products(setup.parts, find_kernel(), for_dom0=True)
    return 0


def run_scripts(arguments: argparse.Namespace) -> int:
    """A file without a main program is there for the others to import."""
    scripts = {file.stem: file for file in sorted(arguments.directory.glob("*.py"))
               if '__name__ == "__main__"' in file.read_text()}
    if unknown := set(arguments.names) - scripts.keys():
        raise LabError(f"there is no {', '.join(unknown)}; choose from {', '.join(scripts)}")
    names = arguments.names or sorted(scripts, key=lambda name: SCRIPT_ORDER.get(name, 0))
    failed = []
    for number, name in enumerate(names, start=1):
        rest = f"; then {', '.join(names[number:])}" if names[number:] else ""
        say(f"running {scripts[name].relative_to(CHECKOUT)}{rest}")
        if subprocess.call([sys.executable, scripts[name], *arguments.command], cwd=CHECKOUT):
            failed.append(name)
    if failed:
        raise LabError(f"failed: {', '.join(failed)}")
    return 0


def parser() -> argparse.ArgumentParser:
    top = argparse.ArgumentParser(prog="lab", description="Transom's virtual machines.",
                                  epilog=EXAMPLES, formatter_class=argparse.RawTextHelpFormatter)
    commands = top.add_subparsers(required=True, metavar="COMMAND")

    kernel = argparse.ArgumentParser(add_help=False)
    kernel.add_argument("--kernel", choices=KERNELS, help="the kernel to build for and boot")
    parts = argparse.ArgumentParser(add_help=False)
    parts.add_argument("--parts", type=lambda text: tuple(text.split()),
                       help="build only these module directories, clients and 'backend'")
    share = argparse.ArgumentParser(add_help=False)
    share.add_argument("--share", type=folder, metavar="FOLDER",
                       help="a folder to share: at /share in a machine, in place for exec")

    command = commands.add_parser("shell", parents=[kernel, parts, share],
                                  help="get a shell in a machine, or run -- COMMAND there")
    command.add_argument("machine", choices=["plain", "dom0", "guest", "vbox"])
    command.add_argument("--stock", action="store_true", help="use the kernel's own drivers")
    command.add_argument("--backend", metavar="COMMAND", help="run this, not `transom serve`")
    command.add_argument("--display", default="main:1280x800", metavar="CONNECTORS",
                         help="the guest's connectors, or none (default: %(default)s)")
    command.add_argument("--get", action="append", default=[], metavar="FILE",
                         help="bring this file back to the current directory at the end")
    command.set_defaults(action=shell)

    commands.add_parser("exec", parents=[kernel, share],
                        help="run -- COMMAND in the root that builds").set_defaults(action=execute)
    commands.add_parser("build", parents=[kernel, parts],
                        help="build what the machines run").set_defaults(action=build)
    commands.add_parser("locked", help="run -- COMMAND while no machine does").set_defaults(
        action=locked)
    commands.add_parser("test", help="run system tests; the arguments are pytest's")

    command = commands.add_parser("lint", parents=[kernel], help="run the linters")
    command.add_argument("paths", nargs="*", type=Path, metavar="PATH")
    command.add_argument("--fix", action="store_true", help="reformat the C++ first")
    command.set_defaults(action=lambda given: lint(given.paths, given.kernel, given.fix))

    command = commands.add_parser("check", help="run the linters and every kind of test")
    command.add_argument("--full", nargs="*", metavar="PART",
                         help="the slow tests and all kernels too, or only these parts of that")
    command.set_defaults(action=lambda given: check_quickly() if given.full is None
                         else check_parts(given.full))

    for name, plural in ("demo", "demos"), ("bench", "benchmarks"):
        command = commands.add_parser(name, help=f"run all {plural}, or those named")
        command.add_argument("names", nargs="*", metavar="NAME")
        command.set_defaults(action=run_scripts, directory=CHECKOUT / "tools" / name)
    return top


def main() -> int:
    words = sys.argv[1:]
    if words[:1] == ["test"]:
        return subprocess.call([sys.executable, "-m", "pytest", *words[1:]])
    split = words.index("--") if "--" in words else len(words)
    arguments = parser().parse_args(words[:split])
    arguments.command = words[split + 1:]
    try:
        return int(arguments.action(arguments))
    except (LabError, OSError) as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        return 130
