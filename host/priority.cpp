#include "host/priority.h"

#include <unistd.h>

namespace arbiter::host {

void lower_thread_priority() {
  // On Linux this is the thread's own. Where it is forbidden, the thread merely keeps its share.
  [[maybe_unused]] const int niceness = nice(10);
}

}  // namespace arbiter::host
