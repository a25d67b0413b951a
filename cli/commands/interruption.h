#pragma once

/// SIGINT and SIGTERM as a request to stop, for work that must say how far it came.
namespace arbiter::cli {

/// From now on the first signal only sets `is_interrupted`, and a second ends the process.
void catch_interruptions();
bool is_interrupted();

/// Dies of the signal that was caught, so that a calling shell stops its script too.
[[noreturn]] void end_as_interrupted();

}  // namespace arbiter::cli
