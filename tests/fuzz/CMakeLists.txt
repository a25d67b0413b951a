# Each file in targets/ is a target. With libFuzzer (the preset `fuzz`) each is a program of its own,
# fuzz_<name>. In any other build they are all in one test, which replays their seeds and findings.

file(GLOB targets CONFIGURE_DEPENDS targets/*.cpp)
file(GLOB shared CONFIGURE_DEPENDS *.cpp)
list(FILTER shared EXCLUDE REGEX "/(libfuzzer_hooks|replay_test)\\.cpp$")
# By itself, the peer protocol needs no RocksDB.
set(borrowed ../engine/ivm/vm/assembler.cpp ../engine/ivm/vm/recording_host.cpp
  ${PROJECT_SOURCE_DIR}/daemon/replica/peer_protocol.cpp)
set_source_files_properties(${borrowed} PROPERTIES UNITY_GROUP borrowed)
set_source_files_properties(${shared} PROPERTIES UNITY_GROUP shared)

add_library(arbiterd_fuzzing STATIC ${shared} ${borrowed})
set_target_properties(arbiterd_fuzzing PROPERTIES UNITY_BUILD_MODE GROUP)
target_link_libraries(arbiterd_fuzzing PUBLIC arbiterd_test_support arbiterd_cli_input
  arbiterd_engine_authoring arbiterd_engine_echolua arbiterd_engine_kotodama)
add_library(arbiterd_libfuzzer_hooks OBJECT libfuzzer_hooks.cpp)
target_link_libraries(arbiterd_libfuzzer_hooks PUBLIC arbiterd_fuzzing)

list(TRANSFORM targets REPLACE ".*/(.*)\\.cpp$" "\\1" OUTPUT_VARIABLE names)
if(CMAKE_CXX_FLAGS MATCHES fuzzer-no-link)
  # The engine would be linked to unoptimised copies of inline functions.
  set(CMAKE_CXX_FLAGS_RELEASE "${ARBITERD_OPTIMISATION} -g1 -DNDEBUG")
  foreach(name IN LISTS names)
    add_executable(fuzz_${name} targets/${name}.cpp)
    target_link_libraries(fuzz_${name} PRIVATE arbiterd_libfuzzer_hooks)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
  endforeach()
else()
  add_executable(fuzz_replay_test replay_test.cpp ${targets})
  list(JOIN names "\",\"" listed)
  target_compile_definitions(fuzz_replay_test PRIVATE ARBITERD_FUZZ_TARGETS="${listed}")
  target_link_libraries(fuzz_replay_test PRIVATE arbiterd_fuzzing)
  gtest_discover_tests(fuzz_replay_test DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 300)
endif()
