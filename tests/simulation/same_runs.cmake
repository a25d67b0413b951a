# Fails unless seeds give the same runs in a process that has run others before, and in one whose
# heap has another layout and other leftovers.
cmake_minimum_required(VERSION 3.25)

execute_process(COMMAND ${SIMULATE} --seeds 1-30 --digests OUTPUT_VARIABLE long)
set(ENV{GLIBC_TUNABLES} glibc.malloc.perturb=165:glibc.malloc.tcache_count=0:glibc.malloc.mxfast=0)
execute_process(COMMAND ${SIMULATE} --seeds 11-30 --digests OUTPUT_VARIABLE short)

string(REGEX MATCHALL "[0-9]+: [0-9a-f]+\n" long "${long}")
string(REGEX MATCHALL "[0-9]+: [0-9a-f]+\n" short "${short}")
list(SUBLIST long 10 -1 long)
list(LENGTH short runs)
if(NOT runs EQUAL 20 OR NOT long STREQUAL short)
  message(FATAL_ERROR "the same seeds gave different runs:\n${long}\n${short}")
endif()
