# A toolchain file: Debian's cross compiler for the processor GOLDEN_PROCESSOR, the libraries that
# sysroot.sh has unpacked into GOLDEN_SYSROOT, and qemu-user to run what is built.
list(APPEND CMAKE_TRY_COMPILE_PLATFORM_VARIABLES GOLDEN_PROCESSOR GOLDEN_SYSROOT)
set(triplet ${GOLDEN_PROCESSOR}-linux-gnu)
set(libraries ${GOLDEN_SYSROOT}/usr/lib/${triplet})

set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR ${GOLDEN_PROCESSOR})
set(CMAKE_CXX_COMPILER ${triplet}-g++)
set(CMAKE_CROSSCOMPILING_EMULATOR
  qemu-${GOLDEN_PROCESSOR} -L /usr/${triplet} -E LD_LIBRARY_PATH=${libraries})
# The cross compiler does not find the host's mold.
set(MOLD OFF)

set(CMAKE_FIND_ROOT_PATH ${GOLDEN_SYSROOT})
foreach(kind INCLUDE LIBRARY PACKAGE)
  set(CMAKE_FIND_ROOT_PATH_MODE_${kind} ONLY)
endforeach()
set(CMAKE_FIND_ROOT_PATH_MODE_PROGRAM NEVER)
set(CMAKE_CXX_STANDARD_INCLUDE_DIRECTORIES
  ${GOLDEN_SYSROOT}/usr/include/${triplet} ${GOLDEN_SYSROOT}/usr/include)
set(ENV{PKG_CONFIG_LIBDIR} ${libraries}/pkgconfig)
set(ENV{PKG_CONFIG_SYSROOT_DIR} ${GOLDEN_SYSROOT})
