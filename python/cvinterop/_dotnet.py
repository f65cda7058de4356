"""Finds .NET and starts Python.NET in this process, through the runtime's hosting library."""

import ctypes
import os
import re
import shutil
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ._interpreter import shared_library

REQUIRED_MAJOR = 10
_HOSTFXR = {"win32": "hostfxr.dll", "darwin": "libhostfxr.dylib"}.get(sys.platform, "libhostfxr.so")
_LOAD_ASSEMBLY_AND_GET_FUNCTION_POINTER = 5


def assemblies() -> Path:
    """The folder of the compiled core: inside a wheel, around a host's copy of the package, or in a checkout."""
    package = Path(__file__).resolve().parent
    built = package.parents[1] / "src" / "CvInterop.Cli" / "bin" / "Release" / f"net{REQUIRED_MAJOR}.0"
    for folder in (package / "_assemblies", package.parents[1], built):
        if (folder / "CvInterop.Python.dll").is_file():
            return folder
    raise RuntimeError("cvinterop's assemblies are missing. Install it with pip, or run `dotnet build -c Release`.")


def find_root() -> Path:
    """A platform wheel's own runtime, or else the first installation of .NET that is new enough."""
    for root in _candidates():
        if _newest(root / "shared" / "Microsoft.NETCore.App") and _newest(root / "host" / "fxr"):
            return root
    raise RuntimeError(
        f"cvinterop needs the .NET {REQUIRED_MAJOR} runtime, and found none. Get it from "
        "https://dotnet.microsoft.com/download, or set DOTNET_ROOT to the folder that holds it."
    )


@contextmanager
def _keeping_sigterm() -> Iterator[None]:
    """.NET's handler sends the signal on to the process that started it, so ending a forked child would end us."""
    if sys.platform == "win32":
        yield
        return
    sigaction, before = ctypes.CDLL(None).sigaction, ctypes.create_string_buffer(512)
    sigaction(int(signal.SIGTERM), None, before)
    try:
        yield
    finally:
        sigaction(int(signal.SIGTERM), before, None)


@_keeping_sigterm()
def start_pythonnet() -> None:
    """After this, `import clr` works."""
    root, folder = find_root(), assemblies()
    hostfxr = ctypes.CDLL(str(root / "host" / "fxr" / str(_newest(root / "host" / "fxr")) / _HOSTFXR))
    context, loader, entry = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_void_p()
    settings = _text(folder / "CvInterop.Cli.runtimeconfig.json")
    _check(hostfxr.hostfxr_initialize_for_runtime_config(settings, None, ctypes.byref(context)), "start")
    _check(
        hostfxr.hostfxr_get_runtime_delegate(context, _LOAD_ASSEMBLY_AND_GET_FUNCTION_POINTER, ctypes.byref(loader)),
        "load its runtime",
    )
    hostfxr.hostfxr_close(context)

    load = ctypes.cast(loader, ctypes.CFUNCTYPE(ctypes.c_int32, *[ctypes.c_void_p] * 6))
    names = map(_text, (folder / "Python.Runtime.dll", "Python.Runtime.Loader, Python.Runtime", "Initialize"))
    _check(load(*names, None, None, ctypes.byref(entry)), "load Python.NET")

    # Elsewhere Python's symbols are in the process already, even when it has no shared library.
    library = (shared_library() or "").encode() if sys.platform == "win32" else b""
    initialize = ctypes.cast(entry, ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_char_p, ctypes.c_int32))
    if initialize(library, len(library)) != 0:
        raise RuntimeError(f"Python.NET could not start in Python {sys.version.split()[0]}.")


def _candidates() -> Iterator[Path]:
    yield Path(__file__).resolve().parent / "_dotnet_runtime"
    if root := os.environ.get("DOTNET_ROOT"):
        yield Path(root)
    if program := shutil.which("dotnet"):
        yield Path(program).resolve().parent
    yield Path(os.path.expanduser("~/.dotnet"))
    yield Path(os.environ.get("ProgramFiles", "C:/Program Files")) / "dotnet"
    yield from map(Path, ("/usr/share/dotnet", "/usr/lib/dotnet", "/usr/lib64/dotnet", "/usr/local/share/dotnet"))
    yield Path("/opt/homebrew/opt/dotnet/libexec")


def _newest(folder: Path) -> str | None:
    """The name of the subfolder with the highest version, if that is new enough."""
    versions = [([int(part) for part in re.findall(r"\d+", path.name)], path.name) for path in folder.glob("[0-9]*")]
    return max(versions)[1] if versions and max(versions)[0][0] >= REQUIRED_MAJOR else None


def _text(value: object) -> ctypes.c_wchar_p | ctypes.c_char_p:
    return ctypes.c_wchar_p(str(value)) if sys.platform == "win32" else ctypes.c_char_p(os.fsencode(str(value)))


def _check(status: int, action: str) -> None:
    if status < 0:
        raise RuntimeError(
            f".NET could not {action} (error {status & 0xFFFFFFFF:#x}). Is another version loaded in this process?"
        )
