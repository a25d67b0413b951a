# Copies SOURCE to COPY with the one occurrence of FIND changed to PLANT.
cmake_minimum_required(VERSION 3.25)

file(READ ${SOURCE} text)
string(FIND "${text}" "${FIND}" first)
string(FIND "${text}" "${FIND}" last REVERSE)
if(first EQUAL -1 OR NOT first EQUAL last)
  message(FATAL_ERROR
    "${SOURCE} must hold `${FIND}` exactly once; update tests/simulation/CMakeLists.txt")
endif()
string(REPLACE "${FIND}" "${PLANT}" text "${text}")
file(WRITE ${COPY} "${text}")
