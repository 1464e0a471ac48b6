"""The build backend (PEP 517). CMake builds the module, and this packs it.

It needs no other package, so pip can install from a clone with no network. The settings `module`
and `platform`, given together, pack a module that is already built under that platform tag.
"""

import base64
import hashlib
import io
import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Optional

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

Files = dict[str, bytes]
Settings = Optional[dict[str, str]]

SOURCES = ["pyproject.toml", "README.md", "LICENSE", "CMakeLists.txt", "cmake", "ext", "bindings/python"]
NEEDS = (
    "Building idemperm needs a C compiler, CMake 3.21 and SQLite's headers. On Debian, install "
    "build-essential cmake libsqlite3-dev; with Homebrew, cmake sqlite."
)


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    files = {"PKG-INFO": metadata(), **read_files(Path(), SOURCES)}
    name = f"{stem()}.tar.gz"
    with tarfile.open(Path(sdist_directory, name), "w:gz") as sdist:
        for path, data in files.items():
            entry = tarfile.TarInfo(f"{stem()}/{path}")
            entry.size = len(data)
            entry.mtime = int(Path("ext/idemperm.h").stat().st_mtime)
            sdist.addfile(entry, io.BytesIO(data))
    return name


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: Optional[str] = None
) -> str:
    if config_settings and "module" in config_settings:
        return write_wheel(wheel_directory, Path(config_settings["module"]), config_settings["platform"])
    with tempfile.TemporaryDirectory() as folder:
        return write_wheel(wheel_directory, build_module(Path(folder)), native_platform())


def build_module(folder: Path) -> Path:
    if not shutil.which("cmake"):
        sys.exit(f"cmake was not found. {NEEDS}")
    command = ["cmake", f"-DBUILD={folder / 'build'}", f"-DOUT={folder / 'out'}", "-P", "cmake/Module.cmake"]
    if subprocess.run(command).returncode != 0:
        sys.exit(f"The build failed. {NEEDS}")
    return next((folder / "out").glob("idemperm.*"))


def native_platform() -> str:
    """The tag of what the compiler makes by default, which promises nothing of other systems."""
    if sys.platform == "darwin":  # where Python may be universal, and older than the system
        target = os.environ.get("MACOSX_DEPLOYMENT_TARGET") or platform.mac_ver()[0]
        major, minor, *_ = f"{target}.0".split(".")
        return f"macosx_{major}_{minor if major == '10' else 0}_{platform.machine()}"
    return re.sub(r"[-.]", "_", sysconfig.get_platform())


def write_wheel(folder: str, module: Path, platform_tag: str) -> str:
    tag = f"py3-none-{platform_tag}"
    info = f"{stem()}.dist-info"
    files = {
        **read_files(Path("bindings/python"), ["idemperm"]),
        f"idemperm/{module.name}": module.read_bytes(),
        f"{info}/licenses/LICENSE": Path("LICENSE").read_bytes(),
        f"{info}/METADATA": metadata(),
        f"{info}/WHEEL": headers(
            {"Wheel-Version": "1.0", "Generator": "idemperm", "Root-Is-Purelib": "false", "Tag": tag}
        ),
    }
    record = [f"{path},sha256={digest(data)},{len(data)}\n" for path, data in files.items()]
    files[f"{info}/RECORD"] = "".join([*record, f"{info}/RECORD,,\n"]).encode()

    name = f"{stem()}-{tag}.whl"
    with zipfile.ZipFile(Path(folder, name), "w") as wheel:
        for path, data in files.items():
            entry = zipfile.ZipInfo(path)
            entry.external_attr = 0o100644 << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return name


def metadata() -> bytes:
    project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
    fields = {
        "Metadata-Version": "2.2",
        "Name": project["name"],
        "Version": version(),
        "Summary": project["description"],
        "License": project["license"],
        "Requires-Python": project["requires-python"],
        "Description-Content-Type": "text/markdown",
    }
    return headers(fields) + b"\n" + Path(project["readme"]).read_bytes()


def version() -> str:
    found: list[str] = re.findall(r'define IDEMP_VERSION "(.+)"', Path("ext/idemperm.h").read_text("utf-8"))
    return found[0]


def stem() -> str:
    return f"idemperm-{version()}"


def read_files(root: Path, names: list[str]) -> Files:
    paths = [path for name in names for path in [root / name, *sorted((root / name).glob("**/*"))]]
    return {
        path.relative_to(root).as_posix(): path.read_bytes()
        for path in paths
        if path.is_file() and path.suffix != ".pyc"
    }


def headers(fields: dict[str, str]) -> bytes:
    return "".join(f"{name}: {value}\n" for name, value in fields.items()).encode()


def digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).decode().rstrip("=")
