"""A run under a sanitizer can fail: its options and suppressions let planted faults through."""

import subprocess
from pathlib import Path

import pytest

from programs import BIN, PATIENCE_S
from sanitizers import SANITIZER, preset

pytestmark = pytest.mark.skipif(not SANITIZER, reason="it is for ./dev test --sanitize")

PROGRAM = """
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

char* volatile block;
volatile int size = 40, sum = 0x7fffffff;
int signals[2];

// TSan takes a pipe for a hand-over, but not a call that goes round the C library.
void* other_thread(void*) {
  block[0] = 1;
  syscall(SYS_write, signals[1], "", 1);
  return nullptr;
}

void race_with(void (*fault)()) {
  pthread_t thread;
  char signal;
  if (pipe(signals) != 0) abort();
  pthread_create(&thread, nullptr, other_thread, nullptr);
  syscall(SYS_read, signals[0], &signal, 1);
  fault();
  pthread_join(thread, nullptr);
}

int main() {
  block = static_cast<char*>(malloc(size));
  FAULT;
  free(block);
}
"""
FAULTS = {
    "address": [
        ("block[size] = 1", "heap-buffer-overflow"),
        ("sum = sum + size", "signed integer overflow"),
        ("for (int i = 0; i < 9; ++i) block = static_cast<char*>(malloc(size))", "memory leaks")],
    # `ignore_noninstrumented_modules` would hide the last two.
    "thread": [
        ("race_with([] { block[0] = 2; })", "data race"),
        ("race_with([] { memset(block, 2, size); })", "data race"),
        ("race_with([] { free(block); block = nullptr; })", "data race")],
}


@pytest.mark.parametrize("fault, verdict", FAULTS.get(SANITIZER, []))
def test_a_planted_fault_is_reported(fault, verdict, sanitizer_reports):
    Path("planted.cpp").write_text(PROGRAM.replace("FAULT", fault))
    flags = preset("configure")["cacheVariables"]["CMAKE_CXX_FLAGS"].split()
    subprocess.run(["clang++", *flags, "planted.cpp"], check=True)
    subprocess.run(["./a.out"], timeout=PATIENCE_S)
    assert verdict in sanitizer_reports.take()


@pytest.mark.parametrize("program", ["arbiterd", "arbiter"])
def test_the_programs_have_the_sanitizer(program):
    assert f"__{SANITIZER[0]}san_init".encode() in (BIN / program).read_bytes()
