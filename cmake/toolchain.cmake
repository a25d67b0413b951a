# Compiler settings that every target shares.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

set(ARBITERD_OPTIMISATION -O2 CACHE STRING "The optimisation flag of a release build")
# -g1 keeps line tables for profiles and crashes at little cost in build time.
set(CMAKE_CXX_FLAGS_RELEASE "${ARBITERD_OPTIMISATION} -g1 -DNDEBUG")

# Most of a source's compile time goes on library headers, so a folder's sources are compiled in
# batches. The price is that private names must be unique within a folder.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
endif()
set(CMAKE_UNITY_BUILD_BATCH_SIZE 12)

find_program(CCACHE ccache)
if(CCACHE)
  # Relative paths let one checkout reuse another's objects, but for batches, which name it.
  set(CMAKE_CXX_COMPILER_LAUNCHER
    env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 ${CCACHE})
endif()

find_program(MOLD mold)
if(MOLD)
  add_link_options(-fuse-ld=mold)
endif()

add_library(arbiterd_warnings INTERFACE)
target_compile_options(arbiterd_warnings INTERFACE
  -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-sign-conversion -Wnon-virtual-dtor
  -Wimplicit-fallthrough -Wno-missing-field-initializers
  # GCC 12 reports overlaps that cannot happen in `"text" + std::string` (GCC bug 105329).
  $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>
  # And, by the luck of inlining, reads of the unused arms of a moved variant (GCC bug 80635).
  $<$<CXX_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>
  # In a batch, GCC takes every source for a header.
  $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>
  $<$<BOOL:${ARBITERD_WERROR}>:-Werror>)
