# Unlike the other tests, this one spends time in its own code.
set(CMAKE_CXX_FLAGS_RELEASE "${ARBITERD_OPTIMISATION} -g1 -DNDEBUG")
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(arbiterd_simulation OBJECT ${sources})
target_link_libraries(arbiterd_simulation PUBLIC arbiterd_daemon_replica arbiterd_warnings)
target_link_options(arbiterd_simulation INTERFACE
  LINKER:--wrap=crypto_sign_detached,--wrap=crypto_sign_verify_detached)

add_executable(simulate)
target_link_libraries(simulate PRIVATE arbiterd_simulation)
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  # Each seed takes several times as long, and so few need not meet every rare case.
  add_test(NAME Simulation.Seeds COMMAND simulate --seeds 1-60)
else()
  add_test(NAME Simulation.Seeds COMMAND simulate --seeds 1-300 --counts)
endif()
add_test(NAME Simulation.SameSeedSameRun
  COMMAND ${CMAKE_COMMAND} -DSIMULATE=$<TARGET_FILE:simulate>
          -P ${CMAKE_CURRENT_SOURCE_DIR}/same_runs.cmake)

add_executable(simulation_scenarios_test scenarios/signer_test.cpp fake_disk.cpp)
target_link_libraries(simulation_scenarios_test
  PRIVATE arbiterd_daemon_replica arbiterd_test_support)
target_compile_options(simulation_scenarios_test PRIVATE -O0)
gtest_discover_tests(simulation_scenarios_test DISCOVERY_MODE PRE_TEST)

# The simulation with a bug in a copy of one production source, which the linker takes in place of
# the library's. Its test passes only when `check` is violated.
function(planted_bug name check source find plant)
  set(copy ${CMAKE_CURRENT_BINARY_DIR}/${name}.cpp)
  set(planter ${CMAKE_CURRENT_SOURCE_DIR}/plant_bug.cmake)
  add_custom_command(OUTPUT ${copy}
    COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR}/${source} -DCOPY=${copy}
            "-DFIND=${find}" "-DPLANT=${plant}" -P ${planter}
    DEPENDS ${PROJECT_SOURCE_DIR}/${source} ${planter}
    VERBATIM)
  set_source_files_properties(${PROJECT_SOURCE_DIR}/${source} DIRECTORY ${PROJECT_SOURCE_DIR}
    PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  add_executable(simulate_${name} ${copy})
  target_link_libraries(simulate_${name} PRIVATE arbiterd_simulation)
  add_test(NAME Simulation.Finds.${name} COMMAND simulate_${name} --seeds 1-1000 --expect ${check})
endfunction()

planted_bug(small_quorum two-certificates engine/consensus/arbiter_set.cpp
  "2 * keys_.size() / 3 + 1" "std::max<size_t>(2 * keys_.size() / 3, 1)")
planted_bug(early_vote vote-before-write daemon/replica/replica.cpp
  "chain_.write()" "(send_votes(votes), chain_.write())")
planted_bug(ignored_mark double-signature daemon/replica/signer.cpp
  "if (mark_.round_id == 0 ||" "if (true ||")
planted_bug(late_snapshot progress daemon/replica/replica_callers.cpp
  "if (undo && !chain_.certified().header.is_opening())" "if (false)")
planted_bug(blocked_founding progress daemon/replica/log_follower.cpp
  "< kDeferToPeersMs" "< 1000 * kDeferToPeersMs")
