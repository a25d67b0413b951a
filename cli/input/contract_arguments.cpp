#include "cli/input/contract_arguments.h"

#include "engine/codec/json.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ivm/format/stored.h"
#include "engine/ledger/request.h"

namespace arbiter::cli::input {
namespace {

bool has_shape_of(const ivm::Type& type, const codec::Value& value) {
  switch (type.kind) {
    case ivm::Type::Kind::kInt:
      return value.integer() != nullptr;
    case ivm::Type::Kind::kBool:
      return value.boolean() != nullptr;
    case ivm::Type::Kind::kStruct:
      return value.map() != nullptr;
    case ivm::Type::Kind::kTuple:
    case ivm::Type::Kind::kMap:
      return value.list() != nullptr;
    default:
      return true;
  }
}

bool is_spelled_bare(const ivm::Type& type) {
  return type.kind == ivm::Type::Kind::kString || type.kind == ivm::Type::Kind::kNumeric ||
         (type.kind == ivm::Type::Kind::kPointer && type.pointer != ivm::TlvType::kJson);
}

}  // namespace

Result<codec::Value> contract_value(const ivm::Type* type, std::string_view text) {
  if (codec::find_invalid_utf8(text)) return invalid("it is not UTF-8");
  if (type != nullptr && is_spelled_bare(*type)) {
    const codec::Value value = codec::to_nfc(text);
    // Only the network knows which account a name stands for.
    if (type->kind != ivm::Type::Kind::kPointer || type->pointer != ivm::TlvType::kAccountId)
      ARBITER_TRY(pointer_from_json(*type, value));
    return value;
  }
  // The event and its list of arguments are two levels.
  auto json = codec::parse_json(text, ledger::kMaxEventNesting - 2);
  if (json && (type == nullptr || has_shape_of(*type, *json))) return *std::move(json);
  if (type == nullptr) return codec::Value(codec::to_nfc(text));
  return invalid("expected {}, not {}", diagnostics::printable(type->text()),
                 diagnostics::quote(text));
}

Result<codec::List> contract_arguments(const ivm::Entrypoint* entrypoint,
                                       const std::vector<std::string>& texts) {
  if (entrypoint != nullptr && entrypoint->parameters.size() != texts.size()) {
    std::string listed;
    for (const ivm::Field& parameter : entrypoint->parameters)
      listed += (listed.empty() ? "" : ", ") + parameter.name + ": " + parameter.type.text();
    return invalid("{}({}) takes {} argument{}, not {}", entrypoint->name, listed,
                   entrypoint->parameters.size(), entrypoint->parameters.size() == 1 ? "" : "s",
                   texts.size());
  }
  codec::List arguments;
  for (size_t i = 0; i < texts.size(); ++i) {
    const ivm::Field* parameter = entrypoint != nullptr ? &entrypoint->parameters[i] : nullptr;
    Result<codec::Value> value = contract_value(parameter ? &parameter->type : nullptr, texts[i]);
    if (!value) {
      return value.error().at(
          fmt::format("argument {}{}", i + 1, parameter ? ", " + parameter->name : ""));
    }
    arguments.push_back(*std::move(value));
  }
  return arguments;
}

}  // namespace arbiter::cli::input
