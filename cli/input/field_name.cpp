#include "cli/input/field_name.h"

#include <algorithm>

#include "cli/input/plain_value.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"

namespace arbiter::cli::input {
namespace {

using diagnostics::quote;

bool equals_in_any_case(std::string_view text, std::string_view lower_case_word) {
  return std::equal(text.begin(), text.end(), lower_case_word.begin(), lower_case_word.end(),
                    [](char given, char letter) { return (given | 0x20) == letter; });
}

std::vector<std::string> path_of(std::string_view name) {
  constexpr std::string_view kEvent = "event.";
  if (name.starts_with(kEvent) && name != kEvent) name.remove_prefix(kEvent.size());
  std::vector<std::string> path;
  for (size_t begin = 0; begin <= name.size();) {
    const size_t end = std::min(name.find('.', begin), name.size());
    // Such a dot is punctuation, as in `Ref No.` and `No. of items`.
    if (end == begin || (begin > 0 && name[begin] == ' ')) return {std::string(name)};
    path.emplace_back(name.substr(begin, end - begin));
    begin = end + 1;
  }
  return path;
}

}  // namespace

Result<FieldName> FieldName::parse(std::string_view name) {
  if (codec::find_invalid_utf8(name)) return invalid("the name {} is not UTF-8", quote(name));
  if (name.empty()) return invalid("the name is empty");
  FieldName field;
  for (const std::string_view input : {"caller", "tool"}) {
    if (!equals_in_any_case(name, input)) continue;
    field.text_ = input;
    return field;
  }
  field.text_ = codec::to_nfc(name);
  field.path_ = path_of(field.text_);
  if (field.path_.size() > ledger::kMaxEventNesting) {
    return invalid("the name {} nests more than {} deep", quote(name), ledger::kMaxEventNesting);
  }
  return field;
}

bool FieldName::looks_like_id() const {
  return equals_in_any_case(text_, "id");
}

const codec::Value* FieldName::find_in(const codec::Map& event) const {
  const codec::Map* holder = &event;
  const codec::Value* value = nullptr;
  for (const std::string& part : path_) {
    value = holder != nullptr ? holder->find(part) : nullptr;
    if (value == nullptr) return nullptr;
    holder = value->map();
  }
  return value;
}

Status FieldName::assign(ledger::Request& request, std::string_view spelling,
                         codec::Value value) const {
  if (!is_in_event()) {
    std::string& input = text_ == "caller" ? request.caller : request.tool;
    if (!input.empty()) return invalid("{} is given twice", quote(text_));
    input = codec::to_nfc(spelling);
    return {};
  }
  codec::Map* holder = &request.event;
  for (const std::string& part : std::span(path_).first(path_.size() - 1)) {
    codec::Value* inner = holder->find(part);
    holder = (inner != nullptr ? *inner : holder->set(part, codec::Map())).map();
    if (holder == nullptr) {
      return invalid("{} cannot be set, as {} already holds a value; rename one of them",
                     quote(text_), quote(part));
    }
  }
  if (holder->find(path_.back()) != nullptr) return invalid("{} is given twice", quote(text_));
  holder->set(path_.back(), std::move(value));
  return {};
}

Result<std::vector<Assignment>> parse_assignments(std::span<const std::string> arguments) {
  std::vector<Assignment> assignments;
  for (const std::string& argument : arguments) {
    const size_t equals = argument.find('=');
    if (equals == std::string::npos || equals == 0) {
      return invalid("{} is not name=value; a file of requests goes after --file", quote(argument));
    }
    if (codec::find_invalid_utf8(argument)) return invalid("{} is not UTF-8", quote(argument));
    ARBITER_ASSIGN(FieldName name, FieldName::parse(argument.substr(0, equals)));
    assignments.push_back({std::move(name), argument.substr(equals + 1)});
  }
  return assignments;
}

Status assign_all(ledger::Request& request, std::span<const Assignment> assignments) {
  for (const Assignment& assignment : assignments) {
    ARBITER_TRY(assignment.name.assign(request, assignment.value, plain_value(assignment.value)));
  }
  return {};
}

}  // namespace arbiter::cli::input
