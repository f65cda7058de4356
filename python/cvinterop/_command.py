"""The `cvinterop` command of the wheel: hands this process over to the console host inside it."""

import os
import subprocess
import sys

from ._dotnet import assemblies, find_root


def main() -> int:
    try:
        root, folder = find_root(), assemblies()
    except RuntimeError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    suffix = ".exe" if sys.platform == "win32" else ""
    launcher = folder / f"CvInterop.Cli{suffix}"
    host = [launcher] if launcher.is_file() else [root / f"dotnet{suffix}", folder / "CvInterop.Cli.dll"]
    command = [*map(str, host), *sys.argv[1:]]
    # A root for one architecture would take precedence over ours.
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("DOTNET_ROOT")}
    environment = {"CVINTEROP_PYTHON": sys.executable} | inherited | {"DOTNET_ROOT": str(root)}
    if sys.platform == "win32":
        return subprocess.run(command, env=environment).returncode
    os.execve(command[0], command, environment)
