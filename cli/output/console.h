#pragma once

#include <string_view>

#include "engine/codec/value.h"
#include "engine/diagnostics/result.h"

/// Standard output, where a failed write is an error, and standard error.
namespace arbiter::cli {

/// A closed descriptor would go to the next file or socket that is opened, and the output with it.
Status check_output_is_open();

Status print(std::string_view text);
Status print_line(std::string_view text);
Status print_json(codec::Map object);
Status flush_output();

void print_to_stderr(std::string_view text);
void print_note(std::string_view text);
/// A line that a program printed, on standard error. Of the control characters, only tabs stay.
void print_trace(std::string_view line);
/// Makes each line printable, since a message may come from the network.
void print_error(const Error& failure);

}  // namespace arbiter::cli
