"""Finds .NET and the compiled core, and launches the `cvinterop` command with them.

This lies outside the package so that the command does not wait for NumPy to be imported.
"""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

REQUIRED_MAJOR = 10
_PACKAGE = Path(__file__).resolve().parent / "cvinterop"


def main() -> int:
    """Hands this process over to the console host."""
    try:
        root, folder = find_root(), assemblies()
    except RuntimeError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    suffix = ".exe" if sys.platform == "win32" else ""
    program = folder / f"CvInterop.Cli{suffix}"
    host = [program] if program.is_file() else [root / f"dotnet{suffix}", folder / "CvInterop.Cli.dll"]
    command = [*map(str, host), *sys.argv[1:]]
    # A root for one architecture would take precedence over ours.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("DOTNET_ROOT")}
    environment = {"CVINTEROP_PYTHON": sys.executable} | inherited | {"DOTNET_ROOT": str(root)}
    if sys.platform == "win32":
        return subprocess.run(command, env=environment).returncode
    os.execve(command[0], command, environment)


def assemblies() -> Path:
    """The folder of the compiled core: inside a wheel, around a host's copy of the package, or in a checkout."""
    built = _PACKAGE.parents[1] / "src" / "CvInterop.Cli" / "bin" / "Release" / f"net{REQUIRED_MAJOR}.0"
    for folder in (_PACKAGE / "_assemblies", _PACKAGE.parents[1], built):
        if (folder / "CvInterop.Python.dll").is_file():
            return folder
    raise RuntimeError("cvinterop's assemblies are missing. Install it with pip, or run `dotnet build -c Release`.")


def find_root() -> Path:
    """A platform wheel's own runtime, or else the first installation of .NET that is new enough."""
    for root in _candidates():
        if newest_version(root / "shared" / "Microsoft.NETCore.App") and newest_version(root / "host" / "fxr"):
            return root
    raise RuntimeError(
        f"cvinterop needs the .NET {REQUIRED_MAJOR} runtime, and found none. Get it from "
        "https://dotnet.microsoft.com/download, or set DOTNET_ROOT to the folder that holds it."
    )


def newest_version(folder: Path) -> str | None:
    """The name of the subfolder with the highest version, if that is new enough."""
    versions = [([int(part) for part in re.findall(r"\d+", path.name)], path.name) for path in folder.glob("[0-9]*")]
    return max(versions)[1] if versions and max(versions)[0][0] >= REQUIRED_MAJOR else None


def _candidates() -> Iterator[Path]:
    yield _PACKAGE / "_dotnet_runtime"
    if root := os.environ.get("DOTNET_ROOT"):
        yield Path(root)
    if program := shutil.which("dotnet"):
        yield Path(program).resolve().parent
    yield Path(os.path.expanduser("~/.dotnet"))
    yield Path(os.environ.get("ProgramFiles", "C:/Program Files")) / "dotnet"
    yield from map(Path, ("/usr/share/dotnet", "/usr/lib/dotnet", "/usr/lib64/dotnet", "/usr/local/share/dotnet"))
    yield Path("/opt/homebrew/opt/dotnet/libexec")
