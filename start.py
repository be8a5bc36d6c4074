"""Set up .venv in this checkout where needed, then run cellform or its checks. Needs only Python.

python start.py              solve the example machine shop, into results/
python start.py test [...]   lint, format check, types and tests; further arguments go to pytest
python start.py bench [...]  the benchmarks
python start.py run PLANT    anything else goes to the cellform command
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON, NEWEST_PYTHON = (3, 11), (3, 14)  # Great Expectations stops below 3.15
COMPILE_KERNELS = "import cellform.engine; cellform.engine.warm_up()"
PACKAGES = ["cellform", "expectations", "flows", "tasks"]
AS_ON_WINDOWS = ["--platform=win32", "--cache-dir=.mypy_cache/win32", "--no-site-packages", "--no-warn-unused-ignores"]
SIDE_BY_SIDE = ["--numprocesses", "2", "--dist", "loadgroup"]


def set_up(extra: str = "") -> None:
    """Install the project at the pinned versions, unless that has been done for these very files."""
    recipe = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = ENVIRONMENT / f"installed-{extra or 'main'}"
    state = hashlib.sha256(recipe + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == state:
        return
    print(f"Setting up {ENVIRONMENT}. The first time, this takes a few minutes.", file=sys.stderr, flush=True)
    if not PYTHON.exists() or module("pip", "--version", quiet=True):
        try:
            venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=os.name != "nt")
        except subprocess.CalledProcessError:
            sys.exit("Python could not create an environment. On Debian or Ubuntu, install python3-venv first.")
    options = ["-qq", "--disable-pip-version-check", "--no-compile", "--constraint", "constraints.txt"]
    if module("pip", "install", *options, "--editable", f".[{extra}]" if extra else "."):
        sys.exit("The installation failed, as pip says above. Put that right and run this command again.")
    # Unlike pip, this uses every core, and leaves out the libraries' own tests.
    module("compileall", "-qq", "-j0", "-x", r"[\\/]tests[\\/].*test_", str(ENVIRONMENT), quiet=True)
    stamp.write_text(state)


def module(name: str, *arguments: str, quiet: bool = False) -> int:
    """Run one of the environment's modules in the checkout, and return its exit code."""
    return subprocess.run([PYTHON, "-m", name, *arguments], cwd=ROOT, capture_output=quiet).returncode


def check(pytest_arguments: list[str]) -> int:
    """Run every check even if one fails, the tests last."""
    checks = [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["mypy", *AS_ON_WINDOWS]]
    module("compileall", "-qq", *PACKAGES)  # for the processes that tests start, where Python may not write bytecode
    with subprocess.Popen([PYTHON, "-c", COMPILE_KERNELS], cwd=ROOT):  # once, and not in each test process
        failed = [" ".join(command[:2]) for command in checks if module(*command)]
    failed += ["pytest"] if module("pytest", *SIDE_BY_SIDE, *pytest_arguments) else []
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


def hand_over(name: str, arguments: list[str]) -> int:
    """Become one of the environment's modules, so that signals and the exit code are its own."""
    command = [str(PYTHON), "-m", name, *arguments]
    if os.name == "posix":
        os.execv(PYTHON, command)
    signal.signal(signal.SIGINT, lambda *_: None)  # Windows has no exec, and sends Ctrl-C to the child as well
    return subprocess.run(command).returncode


def main(arguments: list[str]) -> int:
    if sys.version_info < OLDEST_PYTHON:
        sys.exit("cellform needs Python 3.11 to 3.14. Run this command with such a Python.")
    if sys.version_info[:2] > NEWEST_PYTHON:
        sys.exit("cellform needs Python 3.11 to 3.14, as Great Expectations runs on nothing newer. Use such a Python.")
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if arguments[:1] == ["test"]:
        set_up("dev")
        return check(arguments[1:])
    if arguments[:1] == ["bench"]:
        set_up("benchmark")
        return hand_over("benchmarks", arguments[1:])
    set_up()
    return hand_over("flows", arguments or ["run", str(ROOT / "data" / "machine-shop")])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
