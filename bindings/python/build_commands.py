"""The setuptools commands that pyproject.toml names.

CMake builds the module, and one wheel suits every Python.
With IDEMPERM_PREBUILT set to a module's path, that module is packed instead.
"""

import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension
from setuptools.command.build import build  # type: ignore[import]
from setuptools.command.build_ext import build_ext
from setuptools.command.sdist import sdist

try:
    from setuptools.command.bdist_wheel import bdist_wheel  # type: ignore[import]
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel  # type: ignore[import]

VERSION = re.findall(r'define IDEMP_VERSION "(.+)"', Path("ext/idemperm.h").read_text("utf-8"))[0]
NEEDS = (
    "Building idemperm needs a C compiler, CMake 3.21 and SQLite's headers. On Debian, install "
    "build-essential cmake libsqlite3-dev; with Homebrew, cmake sqlite."
)


class BuildApart(build):  # type: ignore[misc]
    def initialize_options(self) -> None:
        super().initialize_options()
        self.build_base = "build-python"  # since build/ is CMake's


class BuildModule(build_ext):
    def run(self) -> None:
        folder = Path(self.build_temp).resolve()
        package = Path("bindings/python" if self.inplace else self.build_lib, "idemperm").resolve()
        command = ["cmake", f"-DBUILD={folder}", f"-DOUT={package}", "-P", "ext/cmake/Module.cmake"]
        if "IDEMPERM_PREBUILT" in os.environ:
            shutil.copy(os.environ["IDEMPERM_PREBUILT"], package)
        elif not shutil.which("cmake"):
            sys.exit(f"cmake was not found. {NEEDS}")
        elif subprocess.run(command).returncode != 0:
            sys.exit(f"The build failed. {NEEDS}")


class AnyPythonWheel(bdist_wheel):  # type: ignore[misc]
    def finalize_options(self) -> None:
        """Declares the module, which pyproject.toml can do only from setuptools 74.1."""
        self.distribution.ext_modules = [Extension("idemperm.idemperm", sources=[])]
        super().finalize_options()

    def get_tag(self) -> tuple[str, str, str]:
        """The module is for SQLite, and not for Python. A universal Python still builds a thin one."""
        return "py3", "none", super().get_tag()[2].replace("universal2", platform.machine())


class WithSources(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        sources = [str(path) for path in Path("ext").rglob("*") if path.is_file()]
        build_files = ["CMakeLists.txt", "bindings/python/build_commands.py"]
        super().make_release_tree(base_dir, files + build_files + sources)
