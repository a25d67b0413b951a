add_executable(golden_ledger golden_ledger.cpp ../engine/ivm/vm/assembler.cpp)
target_link_libraries(golden_ledger
  PRIVATE arbiterd_engine_folds arbiterd_engine_kotodama arbiterd_test_support)

set(run ${CMAKE_CROSSCOMPILING_EMULATOR} $<TARGET_FILE:golden_ledger>)
add_test(NAME Golden.Ledger
  COMMAND ${CMAKE_COMMAND} "-DRUN=${run}" -P ${CMAKE_CURRENT_SOURCE_DIR}/compare.cmake)
