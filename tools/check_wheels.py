"""Checks that every pin of constraints.txt has a wheel for Windows and both kinds of Mac.

Without a wheel, pip compiles the package, which fails on a machine that has no compiler.
Run `python -m tools.check_wheels` after changing a pin. It downloads every wheel to a temporary folder.
"""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

from packaging.requirements import Requirement

CONSTRAINTS = Path(__file__).resolve().parents[1] / "constraints.txt"

PYTHON_VERSIONS = ("3.11", "3.12", "3.13")

# pip's tag for each system, and the values that a pin's environment marker sees there.
SYSTEMS = {
    "win_amd64": {"sys_platform": "win32", "platform_machine": "AMD64"},
    "macosx_14_0_arm64": {"sys_platform": "darwin", "platform_machine": "arm64"},
    "macosx_14_0_x86_64": {"sys_platform": "darwin", "platform_machine": "x86_64"},
}


def main() -> int:
    """Prints a line for each system and version of Python, and returns 1 if any lacks a wheel."""
    status = 0
    with tempfile.TemporaryDirectory() as folder:
        for system in SYSTEMS:
            for python_version in PYTHON_VERSIONS:
                pins = pins_for(system, python_version)
                missing = pins_without_wheels(pins, system, python_version, folder)
                if missing:
                    status = 1
                    print(f"{system}, Python {python_version}: no wheel for {', '.join(missing)}")
                else:
                    print(f"{system}, Python {python_version}: all {len(pins)} pins have wheels")
    return status


def pins_for(system: str, python_version: str) -> list[str]:
    """Returns the pins that apply there. pip would judge their markers by this machine, whatever its --platform."""
    environment = SYSTEMS[system] | {"python_version": python_version}
    pins = []
    for line in CONSTRAINTS.read_text(encoding="utf-8").splitlines():
        if not line or line.startswith("#"):
            continue
        pin = Requirement(line)
        if pin.marker is None or pin.marker.evaluate(environment):
            pins.append(f"{pin.name}{pin.specifier}")
    return pins


def pins_without_wheels(pins: list[str], system: str, python_version: str, folder: str) -> list[str]:
    """pip stops at the first pin that has no wheel, so it is asked again without that one."""
    command = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary=:all:", "--no-deps"]
    command += [f"--platform={system}", f"--python-version={python_version}", f"--dest={folder}"]
    missing: list[str] = []
    while True:
        remaining = [pin for pin in pins if pin not in missing]
        done = subprocess.run([*command, *remaining], capture_output=True, encoding="utf-8", errors="replace")
        if done.returncode == 0:
            return missing
        refused = re.search(r"No matching distribution found for (\S+)", done.stderr)
        if refused is None or refused[1] not in remaining:
            raise SystemExit(done.stderr)
        missing.append(refused[1])


if __name__ == "__main__":
    sys.exit(main())
