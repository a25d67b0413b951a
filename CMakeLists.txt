cmake_minimum_required(VERSION 3.25)
project(arbiterd VERSION 0.1.0 LANGUAGES CXX)

option(ARBITERD_WERROR "Treat compiler warnings as errors" OFF)
option(ARBITERD_TESTS "Build the tests" ON)
option(ARBITERD_BENCH "Build the benchmark program, arbiter_bench" ON)
option(ARBITERD_ENGINE_ONLY "Build only engine/, which needs neither gRPC nor RocksDB" OFF)

include(cmake/toolchain.cmake)
include(cmake/dependencies.cmake)
include(cmake/folders.cmake)

# The layers. A folder may include only itself and what it names here.
# Errors and source positions; JSON, DAG-CBOR and text; hashes, Ed25519 and the RFC 6962 tree.
arbiterd_folder(engine/diagnostics PUBLIC fmt::fmt PRIVATE PkgConfig::utf8proc)
arbiterd_folder(engine/codec USES engine/diagnostics PRIVATE Boost::json PkgConfig::utf8proc)
arbiterd_folder(engine/crypto USES engine/codec PRIVATE OpenSSL::Crypto PkgConfig::sodium)
# The state view, overlays and the sparse Merkle tree; votes, evidence, round time and finality.
arbiterd_folder(engine/state USES engine/crypto)
arbiterd_folder(engine/consensus USES engine/crypto)
# κ; a solver over rules; and the tools for authors. No decision depends on the last two.
arbiterd_folder(engine/kappa USES engine/state engine/consensus)
arbiterd_folder(engine/symbolic USES engine/kappa)
arbiterd_folder(engine/authoring USES engine/symbolic)
# Lua: numbers, ELC and its verifier, the compiler, the VM, the library, and a fold's state.
arbiterd_folder(engine/echolua/numbers USES engine/diagnostics PRIVATE Boost::headers)
arbiterd_folder(engine/echolua/elc USES engine/echolua/numbers engine/crypto)
arbiterd_folder(engine/echolua/compiler USES engine/echolua/elc)
arbiterd_folder(engine/echolua/vm USES engine/echolua/elc)
# GCC would otherwise merge the handlers' jumps into one, and pair up the halves of a value.
set_source_files_properties(engine/echolua/vm/interpreter.cpp PROPERTIES COMPILE_OPTIONS
  "$<$<CXX_COMPILER_ID:GNU>:-fno-gcse;-fno-crossjumping;-fno-tree-slp-vectorize>")
arbiterd_folder(engine/echolua/library USES engine/echolua/vm engine/echolua/compiler)
arbiterd_folder(engine/echolua USES engine/echolua/library)
# Iroha's formats and Norito types, the cryptography that contracts call, and the VM for .to files.
arbiterd_folder(engine/ivm/format USES engine/crypto PRIVATE Boost::headers)
arbiterd_folder(engine/bls12_381 USES engine/crypto PUBLIC PkgConfig::gmp)
arbiterd_folder(engine/ivm/primitives USES engine/ivm/format engine/bls12_381
  PRIVATE OpenSSL::Crypto PkgConfig::nettle PkgConfig::secp256k1)
arbiterd_folder(engine/ivm/schema USES engine/ivm/primitives)
arbiterd_folder(engine/ivm/vm USES engine/ivm/primitives)
set_source_files_properties(engine/ivm/vm/interpreter.cpp PROPERTIES COMPILE_OPTIONS
  "$<$<CXX_COMPILER_ID:GNU>:-fno-gcse;-fno-crossjumping;-fno-tree-slp-vectorize>")
# The contract compiler.
arbiterd_folder(engine/kotodama/syntax USES engine/codec)
arbiterd_folder(engine/kotodama/semantics USES engine/kotodama/syntax engine/ivm/schema)
arbiterd_folder(engine/kotodama/ir USES engine/ivm/format)
arbiterd_folder(engine/kotodama/lowering USES engine/kotodama/semantics engine/kotodama/ir)
arbiterd_folder(engine/kotodama/emission USES engine/kotodama/ir)
arbiterd_folder(engine/kotodama USES engine/kotodama/lowering engine/kotodama/emission)
# The contracts' host: accounts, assets, rights, state, triggers, subscriptions, AXT and gas.
arbiterd_folder(engine/contracts USES engine/ivm/vm engine/ivm/schema engine/state)
# Genesis, batches, executing a round, receipts, their verifier, audits, proposals and forks.
arbiterd_folder(engine/ledger USES engine/kappa engine/echolua/elc engine/contracts)
# Running a fold over entries, proofs of fold and their one verifier, and a result's pages.
arbiterd_folder(engine/folds USES engine/ledger engine/echolua)

if(ARBITERD_ENGINE_ONLY)
  include(cmake/install.cmake)
  if(ARBITERD_TESTS)
    enable_testing()
    add_subdirectory(tests)
  endif()
  return()
endif()

# Files, keys, addresses and the clock; RocksDB; a backup's folder.
arbiterd_folder(host USES engine/ledger PRIVATE OpenSSL::SSL PkgConfig::sodium)
arbiterd_folder(storage USES engine/ledger
  PRIVATE Boost::headers PkgConfig::absl_hash PkgConfig::rocksdb)
arbiterd_folder(storage/backups USES storage host)
add_subdirectory(proto)
# Counts that no decision reads; an arbiter as a state machine.
arbiterd_folder(daemon/counters USES engine/ledger)
arbiterd_folder(daemon/replica USES daemon/counters storage)
# What the replica runs on: logging, TLS, the servers' loops, etcd, peers, and its thread.
arbiterd_folder(daemon/log USES engine/codec PRIVATE PkgConfig::systemd spdlog::spdlog)
arbiterd_folder(daemon/tls USES daemon/log host)
arbiterd_folder(daemon/events PUBLIC PkgConfig::grpc)
# With this sanitizer's checks in it, the rest takes longer to optimise than the tests spend in it.
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize=address")
  add_compile_options(-O0)
endif()
arbiterd_folder(daemon/fairness USES daemon/log host PRIVATE Boost::headers PkgConfig::sodium)
arbiterd_folder(daemon/http USES daemon/counters daemon/fairness
  PRIVATE Boost::headers OpenSSL::SSL)
arbiterd_folder(daemon/etcd USES daemon/replica daemon/tls PRIVATE arbiterd_etcd_proto)
arbiterd_folder(daemon/peers USES daemon/events daemon/replica daemon/tls
  PRIVATE arbiterd_peer_proto)
arbiterd_folder(daemon/rounds USES daemon/log daemon/replica host PRIVATE Boost::headers)
# Background work: folds; parity, and the rules file under --dev; backups, pruning and a full disk.
arbiterd_folder(daemon/folds USES daemon/rounds engine/folds)
arbiterd_folder(daemon/governance USES daemon/rounds)
arbiterd_folder(daemon/upkeep USES daemon/rounds storage/backups)
# The public API; metrics and probes; the web page.
arbiterd_folder(daemon/rpc USES daemon/fairness daemon/folds daemon/peers
  PRIVATE arbiterd_proto arbiterd_health_proto arbiterd_reflection Boost::headers)
arbiterd_folder(daemon/monitoring USES daemon/folds daemon/http daemon/tls
  PRIVATE PkgConfig::prometheus)
target_compile_definitions(arbiterd_daemon_monitoring PRIVATE ARBITERD_VERSION="${PROJECT_VERSION}")
add_subdirectory(daemon/page)
arbiterd_folder(cli/input USES host)
arbiterd_folder(cli/output USES cli/input engine/folds)
arbiterd_folder(cli/client USES cli/output PRIVATE arbiterd_proto)
# The gateway reads and writes JSON with the code of `arbiter`, so that the two cannot differ.
arbiterd_folder(daemon/gateway USES daemon/http daemon/rpc cli/client PRIVATE arbiterd_proto)
arbiterd_folder(daemon USES daemon/upkeep daemon/gateway daemon/page daemon/monitoring daemon/rpc daemon/etcd
  daemon/governance PROGRAM arbiterd
  PRIVATE Boost::headers CLI11::CLI11 tomlplusplus::tomlplusplus)
target_link_libraries(arbiterd PRIVATE arbiterd_allocator)
arbiterd_folder(cli/documents USES cli/output engine/echolua engine/kotodama)
arbiterd_folder(cli/cases USES cli/documents engine/authoring)
arbiterd_folder(cli/commands USES cli/client cli/cases)
arbiterd_folder(cli USES cli/commands PROGRAM arbiter PRIVATE CLI11::CLI11)
# A program of its own, so that no other command of `arbiter` loads RocksDB.
arbiterd_folder(cli/fork USES cli storage/backups PROGRAM arbiter-fork)
add_dependencies(arbiter arbiter-fork)
foreach(name koto_compile koto_lint)
  add_custom_command(TARGET arbiter POST_BUILD
    COMMAND ${CMAKE_COMMAND} -E create_symlink arbiter $<TARGET_FILE_DIR:arbiter>/${name})
endforeach()

include(cmake/install.cmake)

if(ARBITERD_BENCH)
  arbiterd_folder(bench/harness USES host PRIVATE arbiterd_proto)
  arbiterd_folder(bench/workloads USES bench/harness engine/kotodama
    PRIVATE arbiterd_proto arbiterd_etcd_proto)
  arbiterd_folder(bench USES bench/workloads engine/echolua PROGRAM arbiter_bench
    PRIVATE PkgConfig::sodium)
  # So that the echo, and the client of every server, allocate as the daemon does.
  target_link_libraries(arbiter_bench PRIVATE arbiterd_allocator)
  target_compile_definitions(arbiterd_bench PRIVATE ARBITERD_ROOT="${PROJECT_SOURCE_DIR}")
endif()

if(ARBITERD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
