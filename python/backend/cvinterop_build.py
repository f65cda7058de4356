"""Builds the wheel: the Python package with the compiled assemblies inside it.

A build back end of our own needs no download but NuGet's, and has little to do besides running `dotnet publish`.
"""

import base64
import hashlib
import shutil
import subprocess
import tempfile
import tomllib
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

PACKAGE = Path(__file__).resolve().parent.parent
REPOSITORY = PACKAGE.parent


def build_wheel(
    wheel_directory: str, config_settings: dict[str, Any] | None = None, metadata_directory: str | None = None
) -> str:
    version = ElementTree.parse(REPOSITORY / "Directory.Build.props").findtext(".//Version")
    info, tag = f"cvinterop-{version}.dist-info", "py3-none-any"
    files = _read_tree(PACKAGE / "cvinterop", "cvinterop")
    with tempfile.TemporaryDirectory() as folder:
        _publish(Path(folder))
        files |= _read_tree(Path(folder), "cvinterop/_assemblies")
    files[f"{info}/METADATA"] = _metadata(version).encode()
    files[f"{info}/LICENSE"] = (REPOSITORY / "LICENSE").read_bytes()
    files[f"{info}/WHEEL"] = f"Wheel-Version: 1.0\nGenerator: cvinterop\nRoot-Is-Purelib: true\nTag: {tag}\n".encode()
    name = f"cvinterop-{version}-{tag}.whl"
    _write_wheel(Path(wheel_directory) / name, files, f"{info}/RECORD")
    return name


def _publish(folder: Path) -> None:
    dotnet = shutil.which("dotnet")
    if dotnet is None:
        raise RuntimeError(
            "Building cvinterop needs the .NET 10 SDK on the PATH: https://dotnet.microsoft.com/download"
        )
    project = REPOSITORY / "src" / "CvInterop.Cli"
    subprocess.run([dotnet, "publish", project, "-c", "Release", "-o", folder, "--disable-build-servers"], check=True)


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
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, content, zipfile.ZIP_DEFLATED)
