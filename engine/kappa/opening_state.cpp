#include "engine/kappa/opening_state.h"

#include <forward_list>
#include <set>

#include "engine/codec/fields.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/kappa/limits.h"
#include "engine/kappa/records.h"
#include "engine/kappa/state_calls.h"

namespace arbiter::kappa {
namespace {

using codec::Value;

std::string below(std::string_view path, std::string_view name) {
  return fmt::format("{}.{}", path, diagnostics::printable(name));
}

/// Writes through the effects that rules use, so the same invariants hold.
class Opening {
 public:
  Opening(const Context& context, state::Overlay& state) : context_(context), state_(state) {}

  /// `amounts` is nested one object deep for each name that the effect takes.
  Status add_amounts(Callee effect, const Value& amounts, const std::string& path,
                     std::vector<Operand> arguments = {}) {
    if (arguments.size() + 1 == signature_of(effect).parameters.size()) {
      const int64_t most = effect == Callee::kReward ? kWholeBps : INT64_MAX;
      if (!amounts.integer() || *amounts.integer() < 0 || *amounts.integer() > most) {
        return invalid("{}: must be an integer from 0 to {}", path, most);
      }
      arguments.push_back(Operand::of(amounts));
      return apply(effect, arguments, path);
    }
    if (!amounts.map()) return invalid("{}: must be an object, not {}", path, amounts.type_name());
    arguments.emplace_back();
    for (const auto& [name, inner] : *amounts.map()) {
      arguments.back() = Operand::text(name);
      ARBITER_TRY(add_amounts(effect, inner, below(path, name), arguments));
    }
    return {};
  }

  Status set_value(const Value& item, const std::string& path) {
    codec::FieldReader fields(item, path);
    const codec::List* key = fields.list("key");
    const Value* value = fields.any("value");
    fields.require("key");
    fields.require("value");
    ARBITER_TRY(fields.finish());
    if (key->empty() || key->size() >= kMaxArgCount) {
      return invalid("{}.key: must have from 1 to {} parts", path, kMaxArgCount - 1);
    }
    if (value == nullptr || (!value->integer() && !value->text())) {
      return invalid("{}.value: must be an integer or a string", path);
    }
    std::forward_list<std::string> texts;
    std::vector<Operand> arguments;
    for (const Value& part : *key) {
      if (!part.integer() && !part.text()) {
        return invalid("{}.key: a part must be an integer or a string, not {}", path,
                       part.type_name());
      }
      texts.push_front(part.text() ? *part.text() : std::to_string(*part.integer()));
      arguments.push_back(Operand::text(texts.front()));
    }
    if (!value_keys_.insert(record_key(Record::kValue, arguments)).second) {
      return invalid("{}.key: an earlier value has the same key", path);
    }
    arguments.push_back(Operand::of(*value));
    return apply(Callee::kSet, arguments, path);
  }

  Status set_status(std::string_view id, const Value& status, const std::string& path) {
    if (!status.text()) return invalid("{}: must be a string, not {}", path, status.type_name());
    return apply(Callee::kTransition,
                 {Operand::text(id), Operand::text(kFirstStatus), Operand::of(status)}, path);
  }

 private:
  Status apply(Callee effect, const std::vector<Operand>& arguments, const std::string& path) {
    const std::optional<Fault> fault = apply_effect(effect, arguments, context_, state_);
    if (fault) return invalid("{}: {}", path, fault->detail);
    return {};
  }

  const Context& context_;
  state::Overlay& state_;
  std::set<std::string> value_keys_;
};

Status write_parts(const Value& opening, Opening& writer) {
  codec::FieldReader fields(opening, "state");
  for (const auto& [name, effect] :
       {std::pair("stake", Callee::kDeposit), std::pair("reputation", Callee::kReward),
        std::pair("tokens", Callee::kEmit)}) {
    const Value* amounts = fields.any(name);
    if (amounts != nullptr) ARBITER_TRY(writer.add_amounts(effect, *amounts, fields.path_of(name)));
  }
  if (const codec::List* values = fields.list("values")) {
    for (size_t i = 0; i < values->size(); ++i) {
      ARBITER_TRY(writer.set_value((*values)[i], fmt::format("state.values[{}]", i)));
    }
  }
  if (const codec::Map* statuses = fields.map("statuses")) {
    for (const auto& [id, status] : *statuses) {
      ARBITER_TRY(writer.set_status(id, status, below("state.statuses", id)));
    }
  }
  return fields.finish();
}

}  // namespace

Status write_opening_state(const Value& opening, const Context& context, state::Overlay& state) {
  const state::Overlay::Checkpoint start = state.checkpoint();
  Opening writer(context, state);
  Status written = write_parts(opening, writer);
  if (!written) state.rollback(start);
  return written;
}

}  // namespace arbiter::kappa
