"""A cap on a program's memory, which the kernel enforces.

It is RLIMIT_DATA, so it counts all private writable mappings, touched or not: the heap, address
space that jemalloc keeps, and 8 MiB of stack for each thread. An idle daemon has 260 MiB of those
on two cores. RLIMIT_AS would count libraries and glibc's unused arenas too.
"""

import os

# The default `memory_mb`, with as much again for stacks and for what jemalloc keeps.
DAEMON_CAP_MIB = 1024
CLIENT_CAP_MIB = 512
# gRPC and the daemon start threads by the number of cores.
MIB_PER_FURTHER_CORE = 32

# A sanitizer maps terabytes as it starts.
SANITIZED = bool(os.environ.get("ARBITERD_SANITIZED"))


def capped(command, cap_mib):
    """The command, such that the program cannot allocate past the cap. None means no cap."""
    if cap_mib is None or SANITIZED:
        return command
    cap_mib += MIB_PER_FURTHER_CORE * max(0, os.cpu_count() - 2)
    return ["prlimit", f"--data={cap_mib << 20}", "--core=0", *command]
