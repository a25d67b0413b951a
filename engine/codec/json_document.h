#pragma once

#include "engine/codec/json.h"

/// For JSON from a file that may be large. A value takes up to 50 times the room of its text, so
/// these refuse a document that has too many, before they have filled the memory.
namespace arbiter::codec {

Result<Value, JsonError> parse_json_document(std::string_view text);
Result<Value, JsonError> take_json_document(std::string_view& text);

}  // namespace arbiter::codec
