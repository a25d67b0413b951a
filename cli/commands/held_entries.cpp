#include "cli/commands/held_entries.h"

#include "cli/output/console.h"
#include "cli/output/json_lines.h"

namespace arbiter::cli {
namespace {

uint64_t count_named(const Record& record, std::string_view name) {
  return *json_line(record).find(name)->integer();
}

}  // namespace

Result<uint64_t> first_entry_to_read(const Client& client, std::optional<uint64_t> given) {
  if (given) return *given;
  ARBITER_ASSIGN(const Record status, client.status());
  const uint64_t first_round_id = count_named(status, "first_round_id");
  if (first_round_id == 0) return uint64_t{0};
  ARBITER_ASSIGN(const Record round, client.round(first_round_id));
  const uint64_t first = count_named(round, "entries");
  if (first > 0) print_note(fmt::format("this arbiter holds no entries before {}", first));
  return first;
}

}  // namespace arbiter::cli
