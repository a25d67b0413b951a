#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/output/replies.h"

/// Replies as people read them. Users' text is made printable, and no result ends in a line break.
namespace arbiter::cli {

/// Such as `1 rule` or `2 rules`.
std::string counted(size_t count, std::string_view noun);

/// Such as `admitted by Search` or `denied by Limit (rule_rejected)`.
std::string verdict_of(const Outcome& outcome);

/// A string is bare, and anything else is JSON.
std::string readable(const codec::Value& value);
/// One line, then any explanation and receipt. `with_effects` adds each effect, and what a
/// contract did.
std::string readable(const Decision& decision, bool with_effects);
std::string readable(const LedgerEntry& entry);
/// Leaves out text that is empty.
std::string readable(const Record& record);

using Row = std::vector<std::string>;
/// Aligned and indented. The first row is the header.
std::string readable_table(const std::vector<Row>& rows);
/// Text of several lines, each indented.
std::string readable_block(std::string_view text);

}  // namespace arbiter::cli
