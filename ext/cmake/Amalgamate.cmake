# Writes OUT/idemperm.c, all of the folder EXT in one file, and the header beside it.

# A header goes in once. An .inc file is a template, and goes in each time that it is included.
function(append_file path)
  get_property(is_done GLOBAL PROPERTY "done ${path}")
  if(is_done AND path MATCHES "\\.h$")
    return()
  endif()
  set_property(GLOBAL PROPERTY "done ${path}" TRUE)

  file(READ "${EXT}/${path}" text)
  file(APPEND "${OUT}/idemperm.c" "\n/* ======== ${path} ======== */\n")
  while(text MATCHES "#include \"([^\"]+)\"\n")
    set(included "${CMAKE_MATCH_1}")
    string(LENGTH "${CMAKE_MATCH_0}" length)
    string(FIND "${text}" "${CMAKE_MATCH_0}" start)
    string(SUBSTRING "${text}" 0 ${start} before)
    math(EXPR end "${start} + ${length}")
    string(SUBSTRING "${text}" ${end} -1 text)
    file(APPEND "${OUT}/idemperm.c" "${before}")
    append_file("${included}")
  endwhile()
  file(APPEND "${OUT}/idemperm.c" "${text}")
endfunction()

# A source's own macros end with it, as they do when it is compiled alone.
function(end_macros path)
  file(READ "${EXT}/${path}" text)
  string(REGEX MATCHALL "\n#define [A-Za-z][A-Za-z0-9_]*" macros "\n${text}")
  list(REMOVE_DUPLICATES macros)
  string(REPLACE "#define" "#undef" macros "${macros}")
  file(APPEND "${OUT}/idemperm.c" ${macros} "\n")
endfunction()

file(READ "${EXT}/../LICENSE" license)
file(WRITE "${OUT}/idemperm.c" "/*\nidemperm ${VERSION}, amalgamated. Do not edit.\n\n${license}*/\n")
file(COPY "${EXT}/idemperm.h" DESTINATION "${OUT}")

# The first two define macros that must come before the headers that they affect.
file(GLOB_RECURSE sources RELATIVE "${EXT}" "${EXT}/*.c")
list(PREPEND sources host/memory.c init.c)
list(REMOVE_DUPLICATES sources)
foreach(source IN LISTS sources)
  append_file("${source}")
  end_macros("${source}")
endforeach()
