# Every library comes from Debian 12; `./dev` lists the packages.

include(${CMAKE_CURRENT_LIST_DIR}/engine_dependencies.cmake)
if(ARBITERD_ENGINE_ONLY)
  return()
endif()

find_package(CLI11 CONFIG REQUIRED)
find_package(spdlog CONFIG REQUIRED)
find_package(Threads REQUIRED)
find_package(tomlplusplus CONFIG REQUIRED)

pkg_check_modules(absl_hash REQUIRED IMPORTED_TARGET absl_hash)
pkg_check_modules(grpc REQUIRED IMPORTED_TARGET grpc++ protobuf)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-core)
pkg_check_modules(rocksdb REQUIRED IMPORTED_TARGET rocksdb)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

# rocksdb.pc asks for -std=c++17, which would override ours.
set_property(TARGET PkgConfig::rocksdb PROPERTY INTERFACE_COMPILE_OPTIONS "")

find_library(GRPC_REFLECTION grpc++_reflection REQUIRED)
add_library(arbiterd_reflection INTERFACE)
target_link_libraries(arbiterd_reflection INTERFACE ${GRPC_REFLECTION})

# Requests are made on one thread and freed on another, which is glibc's slow path. Sanitizers
# bring an allocator of their own.
add_library(arbiterd_allocator INTERFACE)
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  find_library(JEMALLOC jemalloc REQUIRED)
  target_link_libraries(arbiterd_allocator INTERFACE ${JEMALLOC})
endif()

find_program(PROTOC protoc REQUIRED)
find_program(GRPC_CPP_PLUGIN grpc_cpp_plugin REQUIRED)
