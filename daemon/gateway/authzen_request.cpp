#include "daemon/gateway/authzen_request.h"

#include <array>

#include "daemon/gateway/deciding.h"
#include "engine/codec/json.h"

namespace arbiter::daemon {
namespace {

constexpr std::array<std::string_view, 4> kEvaluationParts{"subject", "action", "resource",
                                                           "context"};

/// A field that is null is absent.
const codec::Value* given_in(const codec::Map& object, std::string_view name) {
  const codec::Value* value = object.find(name);
  return value == nullptr || value->is_null() ? nullptr : value;
}

Error mistyped(std::string_view path, std::string_view wanted, const codec::Value& found) {
  return invalid("{}: expected {}, but found {}", path, wanted, found.type_name());
}

Result<codec::Map> read_entity(std::string_view part, const codec::Value& value) {
  if (value.map() == nullptr) return mistyped(part, "an object", value);
  if (part == "context") return *value.map();
  using Names = std::vector<std::string_view>;
  codec::Map entity;
  for (const std::string_view name : part == "action" ? Names{"name"} : Names{"type", "id"}) {
    const codec::Value* field = given_in(*value.map(), name);
    if (field == nullptr) return invalid("{}.{}: this field is required", part, name);
    if (field->text() == nullptr)
      return mistyped(fmt::format("{}.{}", part, name), "a string", *field);
    entity.set(name, *field);
  }
  if (const codec::Value* properties = given_in(*value.map(), "properties")) {
    if (properties->map() == nullptr)
      return mistyped(fmt::format("{}.properties", part), "an object", *properties);
    entity.set("properties", *properties);
  }
  return entity;
}

Result<std::optional<bool>> read_semantic(const codec::Map& body) {
  const codec::Value* options = given_in(body, "options");
  if (options == nullptr) return std::optional<bool>();
  if (options->map() == nullptr) return mistyped("options", "an object", *options);
  const codec::Value* semantic = given_in(*options->map(), "evaluations_semantic");
  if (semantic == nullptr || *semantic == "execute_all") return std::optional<bool>();
  if (*semantic == "deny_on_first_deny") return std::optional(false);
  if (*semantic == "permit_on_first_permit") return std::optional(true);
  return invalid(
      "options.evaluations_semantic: expected execute_all, deny_on_first_deny or "
      "permit_on_first_permit");
}

/// Before any is copied: a small body can name a large default many times.
Status check_filled_size(const codec::List& evaluations, const codec::Map& defaults) {
  size_t size_bytes = 0;
  for (const std::string_view part : kEvaluationParts) {
    const codec::Value* by_default = given_in(defaults, part);
    const size_t default_bytes = by_default != nullptr ? codec::to_json(*by_default).size() : 0;
    for (const codec::Value& one : evaluations) {
      const codec::Value* own = one.map() != nullptr ? given_in(*one.map(), part) : nullptr;
      size_bytes += own != nullptr ? codec::to_json(*own).size() : default_bytes;
    }
  }
  if (size_bytes <= kMaxEvaluationsBytes) return {};
  return invalid("evaluations: with their defaults they take {} bytes, and the limit is {}",
                 size_bytes, kMaxEvaluationsBytes);
}

}  // namespace

Result<v1::Request> read_evaluation(const codec::Map& evaluation, const codec::Map& defaults) {
  ledger::Request request;
  for (const std::string_view part : kEvaluationParts) {
    const codec::Value* value = given_in(evaluation, part);
    if (value == nullptr) value = given_in(defaults, part);
    if (value == nullptr && part == "context") continue;
    if (value == nullptr) return invalid("{}: this field is required", part);
    ARBITER_ASSIGN(codec::Map entity, read_entity(part, *value));
    if (part == "subject") request.caller = *entity.find("id")->text();
    if (part == "action") request.tool = *entity.find("name")->text();
    request.event.set(part, std::move(entity));
  }
  if (const Status plain = check_is_plain_tool(request.tool); !plain)
    return plain.error().at("action.name");
  return message_of(request);
}

Result<Evaluations> read_evaluations(const codec::Map& body) {
  Evaluations batch;
  ARBITER_ASSIGN(batch.stops_at, read_semantic(body));
  const codec::Value* evaluations = given_in(body, "evaluations");
  if (evaluations == nullptr) return batch;
  if (evaluations->list() == nullptr) return mistyped("evaluations", "a list", *evaluations);
  if (const size_t count = evaluations->list()->size(); count > kMaxBatchRequests)
    return invalid("evaluations: it has {}, and the limit is {}", count, kMaxBatchRequests);
  for (const std::string_view part : kEvaluationParts) {
    if (const codec::Value* by_default = given_in(body, part))
      ARBITER_TRY(read_entity(part, *by_default));
  }
  ARBITER_TRY(check_filled_size(*evaluations->list(), body));
  for (const codec::Value& one : *evaluations->list()) {
    batch.requests.push_back(one.map() != nullptr ? read_evaluation(*one.map(), body)
                                                  : mistyped("an evaluation", "an object", one));
  }
  return batch;
}

}  // namespace arbiter::daemon
