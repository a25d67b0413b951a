// `build_submit_ballot_inline` and `build_unshield_inline`, whose results are literals.

#include <fmt/core.h>

#include "engine/ivm/schema/schema.h"
#include "engine/kotodama/semantics/checker.h"

namespace arbiter::kotodama {
namespace {

using ivm::TlvType;

struct InlineParameter {
  std::string_view name;
  std::optional<TlvType> pointer = {};  ///< Nothing for a string or the amount.
};

constexpr InlineParameter kBallotParameters[] = {
    {"election_id"}, {"ciphertext", TlvType::kBlob}, {"nullifier32", TlvType::kBlob},
    {"backend"},     {"proof", TlvType::kBlob},      {"vk", TlvType::kBlob}};
constexpr InlineParameter kUnshieldParameters[] = {{"asset", TlvType::kAssetDefinitionId},
                                                   {"to", TlvType::kAccountId},
                                                   {"amount"},
                                                   {"inputs32", TlvType::kBlob},
                                                   {"backend"},
                                                   {"proof", TlvType::kBlob},
                                                   {"vk", TlvType::kBlob}};
constexpr size_t kNullifierBytes = 32;

/// From the last three arguments of either.
codec::Map proof_attachment(const codec::List& given) {
  const codec::Value& backend = given.end()[-3];
  return {{"backend", backend},
          {"proof", codec::Map{{"backend", backend}, {"bytes", given.end()[-2]}}},
          {"vk_inline", codec::Map{{"backend", backend}, {"bytes", given.back()}}}};
}

}  // namespace

std::optional<codec::Value> Checker::inline_argument(const Expression& argument,
                                                     std::string_view name,
                                                     std::optional<TlvType> pointer) {
  const ExpressionFacts& known = facts(argument);
  const auto refuse = [&](Code code, std::string_view what) {
    fail(code, argument.span, fmt::format("`{}` must be {}", name, what));
    return std::nullopt;
  };
  if (!known.is_constant()) return refuse(Code::kNotConstant, "a literal or a constant");
  if (name == "amount") {
    if (known.number < 0) return refuse(Code::kBadLiteral, "an int, and not negative");
    return *known.number;
  }
  if (!pointer) return known.literal->payload;
  const ivm::Tlv* value =
      known.type->is(Type::Kind::kString) ? construct(argument, *pointer) : known.literal;
  if (value == nullptr) return std::nullopt;
  if (name.ends_with("32") && value->payload.size() != kNullifierBytes)
    return refuse(Code::kBadLiteral, fmt::format("32 bytes, not {}", value->payload.size()));
  return *ivm::tlv_to_text(*value);
}

void Checker::build_inline(const Expression& node, const Builtin& builtin) {
  // What is of the wrong type has been reported, and has no value to build from.
  if (report_.failed()) return;
  const bool is_ballot = builtin.does(Intrinsic::kBuildBallot);
  codec::List given;
  for (size_t i = 0; i < node.operands.size(); ++i) {
    const InlineParameter& parameter = is_ballot ? kBallotParameters[i] : kUnshieldParameters[i];
    auto value = inline_argument(*node.operands[i], parameter.name, parameter.pointer);
    if (!value) return;
    given.push_back(*std::move(value));
  }
  const auto bytes =
      is_ballot
          ? ivm::schema::encode_body("SubmitBallot",
                                     codec::Map{{"election_id", given[0]},
                                                {"ciphertext", given[1]},
                                                {"nullifier", given[2]},
                                                {"ballot_proof", proof_attachment(given)}})
          : ivm::schema::encode_body("Unshield", codec::Map{{"asset", given[0]},
                                                            {"to", given[1]},
                                                            {"public_amount", given[2]},
                                                            {"inputs", codec::List{given[3]}},
                                                            {"proof", proof_attachment(given)}});
  if (!bytes)
    return void(fail(Code::kLimit, node.span, "the instruction: " + bytes.error().message));
  facts(node).literal = analysis_.intern({TlvType::kNoritoBytes, *bytes});
}

}  // namespace arbiter::kotodama
