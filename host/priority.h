#pragma once

namespace arbiter::host {

/// When the processors are busy, the calling thread gets about a tenth of another's share.
void lower_thread_priority();

}  // namespace arbiter::host
