find_package(GTest CONFIG REQUIRED)

# Tests spend their time in the libraries, and compile much faster unoptimised.
set(CMAKE_CXX_FLAGS_RELEASE "-O0 -g1 -DNDEBUG")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

file(GLOB support CONFIGURE_DEPENDS support/*.cpp)
add_library(arbiterd_test_support STATIC ${support})
target_compile_definitions(arbiterd_test_support PRIVATE ARBITERD_ROOT="${PROJECT_SOURCE_DIR}")
target_link_libraries(arbiterd_test_support
  PUBLIC arbiterd_engine_codec GTest::gmock_main arbiterd_warnings)

# One program for each folder, <path>_test, from the sources in tests/<path>.
function(arbiterd_folder_test path)
  string(REPLACE "/" "_" name ${path})
  file(GLOB sources CONFIGURE_DEPENDS ${path}/*.cpp)
  if(sources)
    add_executable(${name}_test ${sources})
    target_link_libraries(${name}_test PRIVATE arbiterd_${name} arbiterd_test_support ${ARGN})
    gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300)
  endif()
endfunction()

include(GoogleTest)
arbiterd_folder_test(engine/diagnostics)
arbiterd_folder_test(engine/codec)
arbiterd_folder_test(engine/crypto)
arbiterd_folder_test(engine/state)
arbiterd_folder_test(engine/consensus)
arbiterd_folder_test(engine/kappa)
arbiterd_folder_test(engine/ledger)
arbiterd_folder_test(host)
arbiterd_folder_test(storage PkgConfig::rocksdb)
arbiterd_folder_test(daemon/etcd arbiterd_etcd_proto)
arbiterd_folder_test(daemon/peers arbiterd_peer_proto)
arbiterd_folder_test(daemon/replica PkgConfig::rocksdb)
arbiterd_folder_test(cli/input)
arbiterd_folder_test(cli/commands)
add_subdirectory(simulation)
