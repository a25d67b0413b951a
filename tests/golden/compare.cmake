# Fails unless the command RUN prints expected.txt. What it did print is left in printed.txt.
cmake_minimum_required(VERSION 3.25)

set(printed ${CMAKE_CURRENT_BINARY_DIR}/printed.txt)
execute_process(COMMAND ${RUN} OUTPUT_FILE ${printed} COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND diff -U0 ${CMAKE_CURRENT_LIST_DIR}/expected.txt ${printed}
  RESULT_VARIABLE differs)
if(differs)
  message(FATAL_ERROR "${printed} is not the golden ledger. Each root depends on those before it, "
    "so look at the first difference. docs/testing.md says when it may change.")
endif()
