# Fails when a file in ROOT/FOLDER includes a folder outside REACH (comma-separated), or when the
# engine includes a header through which results could come to depend on the machine.
cmake_minimum_required(VERSION 3.25)

string(REPLACE "," ";" reach "${REACH}")
set(impure "chrono|ctime|time\\.h|random|fstream|iostream|cstdio|filesystem|thread|cmath|locale")
string(APPEND impure "|unordered_map|unordered_set|unistd\\.h|fcntl\\.h|sys/.*|grpc.*|rocksdb/.*")

file(GLOB files RELATIVE ${ROOT} ${ROOT}/${FOLDER}/*.cpp ${ROOT}/${FOLDER}/*.h)
foreach(file IN LISTS files)
  file(STRINGS ${ROOT}/${file} includes REGEX "^#include")
  foreach(line IN LISTS includes)
    if(line MATCHES "\"(.*)/[^/]*\"")
      set(folder ${CMAKE_MATCH_1})
      if(NOT folder IN_LIST reach AND NOT line MATCHES "\\.pb\\.h\"")
        message(SEND_ERROR "${file}: ${FOLDER} may not depend on ${folder}")
      endif()
    elseif(file MATCHES "^engine/echolua/.*/script_[a-z_]*\\.cpp$" AND line MATCHES "<cmath>")
      # Lua scripts have doubles. Nothing that they compute is hashed.
    elseif(FOLDER MATCHES "^engine/" AND line MATCHES "<(${impure})>")
      message(SEND_ERROR "${file}: the engine is deterministic and may not use <${CMAKE_MATCH_1}>")
    endif()
  endforeach()
endforeach()
