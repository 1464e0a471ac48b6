"""What pyproject.toml cannot say: CMake builds the module, and one wheel suits every Python.

With IDEMPERM_PREBUILT set to a module's path, that module is packed instead.
"""

import os
import platform
import re
import shutil
import subprocess
import sys
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

try:
    from setuptools.command.bdist_wheel import bdist_wheel  # type: ignore[import]
except ImportError:  # before setuptools 70.1
    from wheel.bdist_wheel import bdist_wheel  # type: ignore[import]

NEEDS = (
    "Building idemperm needs a C compiler, CMake 3.21 and SQLite's headers. On Debian, install "
    "build-essential cmake libsqlite3-dev; with Homebrew, cmake sqlite."
)


class BuildModule(build_ext):
    def run(self) -> None:
        build = Path(self.build_temp).resolve()
        package = Path("bindings/python" if self.inplace else self.build_lib, "idemperm").resolve()
        command = ["cmake", f"-DBUILD={build}", f"-DOUT={package}", "-P", "cmake/Module.cmake"]
        if "IDEMPERM_PREBUILT" in os.environ:
            shutil.copy(os.environ["IDEMPERM_PREBUILT"], package)
        elif not shutil.which("cmake"):
            sys.exit(f"cmake was not found. {NEEDS}")
        elif subprocess.run(command).returncode != 0:
            sys.exit(f"The build failed. {NEEDS}")


class AnyPythonWheel(bdist_wheel):  # type: ignore[misc]
    def get_tag(self) -> tuple[str, str, str]:
        """The module is for SQLite, and not for Python. A universal Python still builds a thin one."""
        return "py3", "none", super().get_tag()[2].replace("universal2", platform.machine())


setup(
    version=re.findall(r'define IDEMP_VERSION "(.+)"', Path("ext/idemperm.h").read_text("utf-8"))[0],
    license="MIT",
    ext_modules=[Extension("idemperm.idemperm", sources=[])],
    cmdclass={"build_ext": BuildModule, "bdist_wheel": AnyPythonWheel},
    options={"build": {"build_base": "build-python"}},
)
