#pragma once

#include <cstdint>
#include <string_view>

#include "engine/codec/value.h"
#include "engine/diagnostics/result.h"

/// The value of a CSV cell or a `name=value` argument, where nothing marks the type.
namespace arbiter::cli::input {

enum class DecimalMark : uint8_t { kUnstated, kPoint, kComma };

/// A number where `text` is a plain one (`-12`, `0.5`; not `007`, `+1` or `1e3`), and otherwise
/// NFC text. `text` must be UTF-8.
codec::Value plain_value(std::string_view text);

/// The same for a cell, which may follow a spreadsheet's locale. Until the mark is stated, `1,5`
/// and `1,500` are refused, and so is `1.500` where semicolons suggest that it means 1500.
Result<codec::Value> cell_value(std::string_view text, DecimalMark mark, char separator);

}  // namespace arbiter::cli::input
