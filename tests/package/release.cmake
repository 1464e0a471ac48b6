# Unpacks what .ci/release made, and holds each binary against the name that it came under.
cmake_minimum_required(VERSION 3.21)
include("${CMAKE_CURRENT_LIST_DIR}/installing.cmake")

set(labels linux-x64 linux-arm64 win32-x64)
set(wheel_tags manylinux_2_17_x86_64 manylinux_2_17_aarch64 win_amd64)
set(stem "${dist}/idemperm-${version}")
set(label_script -P "${here}/label.cmake")

set(directory "${dist}")
must_run(sha256sum --check SHA256SUMS)
must_fail("the tag is v0.0.0" "${source}/.ci/release" v0.0.0)
file(ARCHIVE_EXTRACT INPUT "${stem}.tgz" DESTINATION "${scratch}")

foreach(label tag IN ZIP_LISTS labels wheel_tags)
  enter(${label})
  file(ARCHIVE_EXTRACT INPUT "${stem}-loadable-${label}.tar.gz" DESTINATION "${directory}")
  must_run(/usr/bin/python3 -m wheel unpack "${stem}-py3-none-${tag}.whl") # which checks the hashes
  foreach(folder "${directory}" "${directory}/idemperm-${version}/idemperm"
                 "${scratch}/package/bindings/node/binaries/${label}")
    file(GLOB module "${folder}/idemperm.*")
    must_run(${CMAKE_COMMAND} "-DMODULE=${module}" -DLABEL=${label} -DGLIBC=2.17 ${label_script})
  endforeach()

  set(others ${labels})
  list(REMOVE_ITEM others ${label})
  foreach(other IN LISTS others)
    must_fail("built for ${label}"
              ${CMAKE_COMMAND} "-DMODULE=${module}" -DLABEL=${other} -DGLIBC=2.17 ${label_script})
  endforeach()
endforeach()

set(module "${scratch}/linux_x64/idemperm.so")
must_fail("but needs" ${CMAKE_COMMAND} "-DMODULE=${module}" -DLABEL=linux-x64 -DGLIBC=2.5 ${label_script})
must_run(sqlite3 -init /dev/null :memory: ".load '${module}'" "SELECT idemp_version()")
expect_output("the loadable module" "${output}" "${version}")

# Builds a host with this compiler, and runs the archive's module in it by way of an emulator.
function(run_emulated label compiler)
  enter(${label})
  set(sqlite "${source}/.cache/sqlite-current")
  must_run(${compiler} "-I${source}/ext" "-I${source}/tests" "-I${sqlite}"
           "${source}/tests/hosts/test_binary.c" "${sqlite}/sqlite3.c" -o host.exe)
  must_run(${ARGN} ./host.exe ./idemperm)
endfunction()

run_emulated(linux-arm64 aarch64-linux-gnu-gcc qemu-aarch64 -L /usr/aarch64-linux-gnu)

set(ENV{WINEPREFIX} "${scratch}/wine")
set(ENV{WINEDEBUG} -all)
set(ENV{WINEDLLOVERRIDES} "mscoree,mshtml,winemenubuilder.exe=") # no downloads, and no menu entries
run_emulated(win32-x64 x86_64-w64-mingw32-gcc wine)
must_run(wineserver --wait)

enter(amalgamation)
file(ARCHIVE_EXTRACT INPUT "${stem}-amalgamation.tar.gz" DESTINATION "${directory}")
must_run(cc -Werror -shared -fPIC idemperm.c -o idemperm.so)
must_run(sqlite3 -init /dev/null :memory: ".load ./idemperm" "SELECT idemp_version()")
expect_output("the amalgamation" "${output}" "${version}")

file(REMOVE_RECURSE "${scratch}")
