#include "cli/input/miscased_fields.h"

#include <map>

#include "engine/diagnostics/diagnostic.h"

namespace arbiter::cli::input {
namespace {

/// What the rules read of one object: each name, and what they read below it.
struct ReadFields {
  std::map<std::string, ReadFields> by_name;
  std::multimap<std::string, std::string> by_lower_case;
};

/// From the path that the rules read to the first other spelling that was met.
using Spellings = std::map<std::string, std::string>;

std::string lower_case(std::string text) {
  for (char& c : text) {
    if (c >= 'A' && c <= 'Z') c = static_cast<char>(c - 'A' + 'a');
  }
  return text;
}

void find_miscased(const codec::Map& object, const ReadFields& read, const std::string& prefix,
                   Spellings& found) {
  for (const auto& [name, value] : object) {
    if (const auto exact = read.by_name.find(name); exact != read.by_name.end()) {
      if (value.map()) find_miscased(*value.map(), exact->second, prefix + name + ".", found);
      continue;
    }
    for (auto [at, end] = read.by_lower_case.equal_range(lower_case(name)); at != end; ++at) {
      if (object.find(at->second) == nullptr) found.try_emplace(prefix + at->second, prefix + name);
    }
  }
}

}  // namespace

std::vector<std::string> notes_on_miscased_fields(
    const RequestSource& source, const std::vector<std::vector<std::string>>& fields_read) {
  ReadFields root;
  for (const std::vector<std::string>& path : fields_read) {
    ReadFields* level = &root;
    for (const std::string& name : path) {
      if (!level->by_name.contains(name)) level->by_lower_case.emplace(lower_case(name), name);
      level = &level->by_name[name];
    }
  }
  Spellings found;
  const Status visited = source.for_each([&](const LocatedRequest& located) -> Status {
    find_miscased(located.request.event, root, "", found);
    return {};
  });
  ARBITER_INVARIANT(static_cast<bool>(visited));

  std::vector<std::string> notes;
  for (const auto& [read, given] : found) {
    notes.push_back(fmt::format("the rules read {}, not the field {}; names differ by case",
                                diagnostics::quote(read), diagnostics::quote(given)));
  }
  return notes;
}

}  // namespace arbiter::cli::input
