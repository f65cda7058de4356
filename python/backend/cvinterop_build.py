"""Builds the wheel: the Python package with the compiled assemblies inside it.

A build back end of our own needs no download but NuGet's, and has little to do besides running `dotnet publish`.
"""

import base64
import hashlib
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from cvinterop_dotnet import PLATFORMS, copy_runtime, publish

PACKAGE = Path(__file__).resolve().parent.parent
REPOSITORY = PACKAGE.parent


def build_wheel(
    wheel_directory: str, config_settings: dict[str, Any] | None = None, metadata_directory: str | None = None
) -> str:
    """With the setting `runtime`, such as linux-x64, a platform wheel that needs no .NET."""
    runtime = (config_settings or {}).get("runtime")
    if runtime and runtime not in PLATFORMS:
        raise SystemExit(f"Unknown runtime identifier {runtime!r}. Choose from: {', '.join(PLATFORMS)}.")
    version = ElementTree.parse(REPOSITORY / "Directory.Build.props").findtext(".//Version")
    info, tag = f"cvinterop-{version}.dist-info", f"py3-none-{PLATFORMS[runtime] if runtime else 'any'}"
    files = _read_tree(PACKAGE / "cvinterop", "cvinterop")
    files["_cvinterop_launcher.py"] = (PACKAGE / "_cvinterop_launcher.py").read_bytes()
    with tempfile.TemporaryDirectory() as folder:
        publish(Path(folder, "_assemblies"), runtime)
        if runtime:
            copy_runtime(Path(folder, "_dotnet_runtime"), runtime)
        files |= _read_tree(Path(folder), "cvinterop")
    files |= {f"{info}/{name}": (REPOSITORY / name).read_bytes() for name in ("LICENSE", "THIRD-PARTY-NOTICES.md")}
    files[f"{info}/METADATA"] = _metadata(version).encode()
    files[f"{info}/entry_points.txt"] = b"[console_scripts]\ncvinterop = _cvinterop_launcher:main\n"
    layout = f"Root-Is-Purelib: {'false' if runtime else 'true'}\nTag: {tag}\n"
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: cvinterop\n{layout}".encode()
    name = f"cvinterop-{version}-{tag}.whl"
    _write_wheel(Path(wheel_directory) / name, files, f"{info}/RECORD")
    return name


def _read_tree(folder: Path, prefix: str) -> dict[str, bytes]:
    return {
        f"{prefix}/{path.relative_to(folder).as_posix()}": path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if path.is_file() and path.suffix not in (".pyc", ".xml", ".pdb")
    }


def _metadata(version: str | None) -> str:
    project = tomllib.loads((PACKAGE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = [
        "Metadata-Version: 2.1",
        f"Name: {project['name']}",
        f"Version: {version}",
        f"Summary: {project['description']}",
        f"License: {project['license']['text']}",
        f"Requires-Python: {project['requires-python']}",
        "Description-Content-Type: text/markdown",
        *(f"Requires-Dist: {name}" for name in project["dependencies"]),
    ]
    for extra, names in project["optional-dependencies"].items():
        lines += [f"Provides-Extra: {extra}", *(f'Requires-Dist: {name}; extra == "{extra}"' for name in names)]
    return "\n".join([*lines, "", (REPOSITORY / "README.md").read_text(encoding="utf-8")])


def _write_wheel(path: Path, files: dict[str, bytes], record: str) -> None:
    def digest(content: bytes) -> str:
        return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()

    listing = "".join(f"{name},sha256={digest(content)},{len(content)}\n" for name, content in files.items())
    with zipfile.ZipFile(path, "w") as wheel:
        for name, content in (files | {record: f"{listing}{record},,\n".encode()}).items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = (0o100755 if name.endswith("/CvInterop.Cli") else 0o100644) << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    print(build_wheel(sys.argv[1], {"runtime": sys.argv[2]}))
