#pragma once

#include <cstddef>
#include <functional>
#include <string_view>

#include "engine/codec/value.h"
#include "engine/diagnostics/result.h"

namespace arbiter::cli::input {

class TextWindow;

/// Takes an object and the line on which it starts. An error stops the reading.
using ObjectVisitor = std::function<Status(codec::Map& object, size_t line)>;

/// Reads objects one at a time, whether they follow one another, as in JSON Lines, or stand in
/// arrays. An error of its own names the line.
Status read_json_objects(std::string_view text, const ObjectVisitor& visit);
/// For requests: an object may take only the window's reach.
Status read_json_objects(TextWindow& window, const ObjectVisitor& visit);

}  // namespace arbiter::cli::input
