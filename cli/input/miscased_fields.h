#pragma once

#include <string>
#include <vector>

#include "cli/input/request_source.h"

namespace arbiter::cli::input {

/// A note for each of the paths in `fields_read` that some request has only in another case, and
/// so slips past the rules. Only ASCII letters are compared without their case.
std::vector<std::string> notes_on_miscased_fields(
    const RequestSource& source, const std::vector<std::vector<std::string>>& fields_read);

}  // namespace arbiter::cli::input
