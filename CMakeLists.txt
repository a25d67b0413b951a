cmake_minimum_required(VERSION 3.25)
project(arbiterd VERSION 0.1.0 LANGUAGES CXX)

option(ARBITERD_WERROR "Treat compiler warnings as errors" OFF)
option(ARBITERD_TESTS "Build the tests" ON)
option(ARBITERD_BENCH "Build the benchmark program, arbiter_bench" ON)

include(cmake/toolchain.cmake)
include(cmake/dependencies.cmake)
include(cmake/folders.cmake)

# The layers. A folder may include only itself and what it names here.
arbiterd_folder(engine/diagnostics PUBLIC fmt::fmt PRIVATE PkgConfig::utf8proc)
arbiterd_folder(engine/codec USES engine/diagnostics PRIVATE Boost::json PkgConfig::utf8proc)
arbiterd_folder(engine/crypto USES engine/codec PRIVATE OpenSSL::Crypto PkgConfig::sodium)
arbiterd_folder(engine/state USES engine/crypto)
arbiterd_folder(engine/consensus USES engine/crypto)
arbiterd_folder(engine/kappa USES engine/state engine/consensus)
arbiterd_folder(engine/echolua/numbers USES engine/diagnostics PRIVATE Boost::headers)
arbiterd_folder(engine/echolua/elc USES engine/echolua/numbers engine/crypto)
arbiterd_folder(engine/echolua/compiler USES engine/echolua/elc)
arbiterd_folder(engine/echolua/vm USES engine/echolua/elc)
# GCC would otherwise merge the handlers' jumps into one, and pair up the halves of a value.
set_source_files_properties(engine/echolua/vm/interpreter.cpp PROPERTIES COMPILE_OPTIONS
  "$<$<CXX_COMPILER_ID:GNU>:-fno-gcse;-fno-crossjumping;-fno-tree-slp-vectorize>")
arbiterd_folder(engine/echolua/library USES engine/echolua/vm engine/echolua/compiler)
arbiterd_folder(engine/echolua USES engine/echolua/library)
arbiterd_folder(engine/ledger USES engine/kappa engine/echolua/elc)
arbiterd_folder(host USES engine/ledger PRIVATE OpenSSL::Crypto PkgConfig::sodium)
arbiterd_folder(storage USES engine/ledger PRIVATE PkgConfig::rocksdb)
add_subdirectory(proto)
arbiterd_folder(daemon/replica USES storage)
arbiterd_folder(daemon/log USES engine/diagnostics PRIVATE spdlog::spdlog)
arbiterd_folder(daemon/events PUBLIC PkgConfig::grpc)
arbiterd_folder(daemon/etcd USES daemon/log daemon/replica host PRIVATE arbiterd_etcd_proto)
arbiterd_folder(daemon/peers USES daemon/events daemon/log daemon/replica host
  PRIVATE arbiterd_peer_proto)
arbiterd_folder(daemon/rounds USES daemon/log daemon/replica host PRIVATE Boost::headers)
arbiterd_folder(daemon/rpc USES daemon/rounds daemon/peers
  PRIVATE arbiterd_proto arbiterd_reflection Boost::headers)
arbiterd_folder(daemon USES daemon/rpc daemon/etcd PROGRAM arbiterd
  PRIVATE Boost::headers CLI11::CLI11 tomlplusplus::tomlplusplus)
arbiterd_folder(cli/input USES host)
arbiterd_folder(cli/output USES cli/input)
arbiterd_folder(cli/client USES cli/output PRIVATE arbiterd_proto)
arbiterd_folder(cli/documents USES cli/output)
arbiterd_folder(cli/commands USES cli/client cli/documents)
arbiterd_folder(cli USES cli/commands PROGRAM arbiter PRIVATE CLI11::CLI11)

if(ARBITERD_BENCH)
  arbiterd_folder(bench/harness USES host PRIVATE arbiterd_proto)
  arbiterd_folder(bench/workloads USES bench/harness PRIVATE arbiterd_proto arbiterd_etcd_proto)
  arbiterd_folder(bench USES bench/workloads PROGRAM arbiter_bench)
endif()

if(ARBITERD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
