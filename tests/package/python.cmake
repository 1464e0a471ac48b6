# Installs the Python package in each way, with Debian's Python and no index, and tests it there.
cmake_minimum_required(VERSION 3.21)
include("${CMAKE_CURRENT_LIST_DIR}/installing.cmake")

set(ENV{PIP_NO_INDEX} 1)
set(ENV{PIP_FIND_LINKS} /usr/share/python-wheels) # setuptools and wheel
set(ENV{PIP_NO_CACHE_DIR} 1)
set(python "${scratch}/venv/bin/python")
set(directory "${scratch}")
must_run(/usr/bin/python3 -m venv --system-site-packages venv) # for apsw and mypy
set(ENV{PATH} "${scratch}/venv/bin:$ENV{PATH}")

function(test_and_uninstall)
  expect_example("${install_page}" Python python example.py "${python}")
  must_run("${python}" "${here}/python_api.py")
  must_run("${python}" -m pip uninstall --yes idemperm)
  must_fail("No module named idemperm" "${python}" -m idemperm)
endfunction()

enter("pip, from the wheel")
must_run("${python}" -m pip install --only-binary :all: --find-links "${dist}" idemperm==${version})
file(COPY "${here}/python_types.py" DESTINATION "${directory}/typed")
must_run("${python}" -m mypy --strict typed/python_types.py)
test_and_uninstall()

enter("pip, from the sdist")
set(install_sdist "${python}" -m pip install "${dist}/idemperm-${version}.tar.gz")
expect_advice(${install_sdist})
must_run(${install_sdist})
test_and_uninstall()

enter("pip, from git")
make_repository()
follow_commands(Python)
file(REMOVE_RECURSE "${scratch}/repository")
test_and_uninstall()

file(REMOVE_RECURSE "${scratch}")
