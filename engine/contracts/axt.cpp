#include "engine/contracts/axt.h"

#include <algorithm>

#include "engine/contracts/document_gas.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ivm/schema/binding.h"

namespace arbiter::contracts {
namespace {

namespace schema = ivm::schema;
using schema::Decoded;

uint64_t dataspace_number(Decoded id) {
  return id.as<ivm::DataSpaceId>().number;
}

template <typename... Args>
ivm::Trap against_policy(fmt::format_string<Args...> format, Args&&... args) {
  return trap(TrapCode::kPermission, format, std::forward<Args>(args)...);
}

Trapping<> check_axt_count(size_t count, std::string_view things) {
  if (count <= kMaxAxtItems) return {};
  return trap(TrapCode::kLimit, "an AXT has at most {} {}", kMaxAxtItems, things);
}

Trapping<> check_key_counts(Decoded touch) {
  return check_axt_count(std::max(touch["read"].items().size(), touch["write"].items().size()),
                         "keys in a list");
}

}  // namespace

Trapping<codec::Value> AxtEnvelope::decode(std::string_view name, Framed framed) {
  scene_.store.owe(schema_gas(framed));
  return schema::decode(**schema::find(name), framed);
}

Trapping<> AxtEnvelope::begin(Framed descriptor) {
  ARBITER_ASSIGN(const codec::Value json, decode("AxtDescriptor", descriptor));
  const std::vector<Decoded> ids = Decoded(json)["dsids"].items();
  if (ids.empty()) return trap(TrapCode::kNoritoInvalid, "the descriptor has no dataspace");
  ARBITER_TRY(check_axt_count(ids.size(), "dataspaces"));
  for (const Decoded& id : ids) {
    const auto policy = read<DataspaceRecord>(scene_.store, dataspace_key(dataspace_number(id)));
    if (!policy) return trap(TrapCode::kNotFound, "dataspace {} has no policy", id.digits());
    if (policy->expiry_ms && scene_.now_ms > *policy->expiry_ms)
      return against_policy("the policy of dataspace {} has expired", id.digits());
    if (!dataspaces_.emplace(dataspace_number(id), Dataspace{*policy}).second)
      return trap(TrapCode::kNoritoInvalid, "dataspace {} is listed twice", id.digits());
  }
  for (const Decoded& spec : Decoded(json)["touches"].items()) {
    const auto found = dataspaces_.find(dataspace_number(spec["dsid"]));
    if (found == dataspaces_.end() || found->second.allowed) {
      return trap(TrapCode::kNoritoInvalid, "dataspace {} is not listed, or has two touches",
                  spec["dsid"].digits());
    }
    ARBITER_TRY(check_key_counts(spec));
    found->second.allowed = spec.value();
  }
  ARBITER_ASSIGN(binding_, schema::axt_binding(descriptor));
  return {};
}

Trapping<AxtEnvelope::Dataspace*> AxtEnvelope::declared(uint64_t dataspace) {
  const auto found = dataspaces_.find(dataspace);
  if (found != dataspaces_.end()) return &found->second;
  return against_policy("the descriptor does not list dataspace {}", dataspace);
}

Trapping<> AxtEnvelope::touch(uint64_t dataspace, std::optional<Framed> manifest) {
  ARBITER_ASSIGN(Dataspace* const space, declared(dataspace));
  if (std::exchange(space->is_touched, true))
    return trap(TrapCode::kBadCall, "dataspace {} is touched already", dataspace);
  if (!manifest) return {};
  ARBITER_ASSIGN(const codec::Value json, decode("TouchManifest", *manifest));
  ARBITER_TRY(check_key_counts(Decoded(json)));
  for (const std::string_view access : {"read", "write"}) {
    const auto prefixes =
        space->allowed ? Decoded(*space->allowed)[access].items() : std::vector<Decoded>();
    for (const Decoded& key : Decoded(json)[access].items()) {
      const auto covers = [&](Decoded prefix) { return key.text().starts_with(prefix.text()); };
      if (std::ranges::any_of(prefixes, covers)) continue;
      return against_policy("the descriptor does not let dataspace {} {} {}", dataspace, access,
                            diagnostics::quote(key.text()));
    }
  }
  return {};
}

Trapping<AxtEnvelope::Proof> AxtEnvelope::check_proof(uint64_t dataspace,
                                                      const DataspaceRecord& policy,
                                                      Framed framed) {
  ARBITER_ASSIGN(const codec::Value json, decode("ProofBlob", framed));
  Proof proof;
  if (const Decoded expiry = Decoded(json)["expiry_slot"]; !expiry.is_null())
    proof.expiry_ms = expiry.clamped();
  std::string root = Decoded(json)["payload"].bytes();
  if (root.size() != policy.manifest_root.kSize) {
    ARBITER_ASSIGN(const codec::Value inner, decode("AxtProofEnvelope", root));
    const Decoded envelope(inner);
    if (dataspace_number(envelope["dsid"]) != dataspace)
      return against_policy("the proof is for dataspace {}", envelope["dsid"].digits());
    if (const Decoded amount = envelope["committed_amount"]; !amount.is_null())
      proof.amount = amount.as<Numeric>();
    root = envelope["manifest_root"].bytes();
  }
  if (root != policy.manifest_root.view())
    return against_policy("the proof has another manifest root than dataspace {}", dataspace);
  if (scene_.now_ms > proof.expiry_ms) return against_policy("the proof has expired");
  return proof;
}

Trapping<> AxtEnvelope::verify(uint64_t dataspace, std::optional<Framed> proof) {
  ARBITER_ASSIGN(Dataspace* const space, declared(dataspace));
  space->proof.reset();
  if (proof) {
    ARBITER_ASSIGN(space->proof, check_proof(dataspace, space->policy, *proof));
  }
  return {};
}

Trapping<AxtEnvelope::Use> AxtEnvelope::read_intent(Decoded intent) const {
  const Decoded operation = intent["op"];
  if (operation["kind"].text() != "transfer")
    return trap(TrapCode::kUnsupported, "the only kind of intent is `transfer`");
  scene_.store.owe(3 * kAccountTextGas);
  const Result<AccountId> from = scene_.accounts.parse(operation["from"].text());
  const Result<AccountId> to = scene_.accounts.parse(operation["to"].text());
  if (!from || !to) {
    return trap(TrapCode::kNoritoInvalid, "the intent's {}: {}", from ? "to" : "from",
                (from ? to : from).error().message);
  }
  const Result<Numeric> amount = parse_amount(operation["amount"].value());
  if (!amount || amount->is_zero())
    return trap(TrapCode::kNoritoInvalid, "the intent's amount is not a number above 0");
  return Use{dataspace_number(intent["asset_dsid"]), *from, *to, *amount};
}

Trapping<> AxtEnvelope::check_handle(Decoded handle, const Use& use,
                                     const DataspaceRecord& policy) const {
  if (handle["axt_binding"].bytes() != binding_)
    return against_policy("the handle is bound to another descriptor");
  const std::vector<Decoded> scope = handle["scope"].items();
  if (std::ranges::count(scope, "transfer", &Decoded::text) == 0)
    return against_policy("the handle's scope has no `transfer`");
  const Result<AccountId> subject = scene_.accounts.parse(handle["subject"]["account"].text());
  if (!subject || *subject != use.from)
    return against_policy("the handle's subject is not the account that pays");
  if (handle["manifest_view_root"].bytes() != policy.manifest_root.view())
    return against_policy("the handle has another manifest root than dataspace {}", use.dataspace);
  if (handle["handle_era"].value() != policy.era)
    return against_policy("dataspace {} is in era {}", use.dataspace, policy.era);
  if (handle["target_lane"].value() != policy.lane)
    return against_policy("dataspace {} has lane {}", use.dataspace, policy.lane);
  if (scene_.now_ms > use.expiry_ms) return against_policy("the handle has expired");
  return {};
}

/// What this writes stays only if the transfer is made, so nobody can use up another's nonces or
/// budget without the right to spend for them.
Trapping<> AxtEnvelope::draw_on_budgets(Decoded handle, const Use& use,
                                        const DataspaceRecord& policy) {
  Store& store = scene_.store;
  const std::string spent_key = dataspace_spending_key(use.dataspace, use.from, policy.era);
  std::string nonce_key = spent_key;
  append_key_part(nonce_key, handle["sub_nonce"].digits());
  if (!store.put(nonce_key, "\x01")) {
    return trap(TrapCode::kAlreadyExists, "the handle's nonce {} is used",
                handle["sub_nonce"].digits());
  }

  codec::Map family = handle.map();
  family.erase("sub_nonce");
  Numeric& drawn = drawn_[codec::to_json(family)];
  const std::optional<Numeric> total = drawn.plus(use.amount);
  const Decoded per_use = handle["budget"]["per_use"];
  if (!total || *total > handle["budget"]["remaining"].as<Numeric>() ||
      (!per_use.is_null() && use.amount > per_use.as<Numeric>())) {
    return trap(TrapCode::kLimit, "{} is past the handle's budget", amount_text(use.amount));
  }
  drawn = *total;

  const Numeric before = read<BalanceRecord>(store, spent_key).value_or(BalanceRecord()).amount;
  const std::optional<Numeric> spent = before.plus(use.amount);
  if (!spent || (policy.budget && *spent > *policy.budget)) {
    return trap(TrapCode::kLimit, "{} is past the budget of dataspace {}, of which {} is spent",
                amount_text(use.amount), use.dataspace, amount_text(before));
  }
  store.put(spent_key, BalanceRecord{*spent}.encode());
  return {};
}

Trapping<> AxtEnvelope::use_handle(Framed handle, Framed intent, std::optional<Framed> proof) {
  ARBITER_TRY(check_axt_count(uses_.size() + 1, "handles"));
  ARBITER_ASSIGN(const codec::Value handle_json, decode("AssetHandle", handle));
  ARBITER_ASSIGN(const codec::Value intent_json, decode("RemoteSpendIntent", intent));
  ARBITER_ASSIGN(Use use, read_intent(Decoded(intent_json)));
  ARBITER_ASSIGN(const Dataspace* const space, declared(use.dataspace));
  if (!space->is_touched)
    return trap(TrapCode::kBadCall, "dataspace {} is not touched yet", use.dataspace);
  use.expiry_ms = Decoded(handle_json)["expiry_slot"].clamped();
  ARBITER_TRY(check_handle(Decoded(handle_json), use, space->policy));
  if (proof) {
    ARBITER_ASSIGN(use.proof, check_proof(use.dataspace, space->policy, *proof));
  }
  return draw_on_budgets(Decoded(handle_json), uses_.emplace_back(use), space->policy);
}

Trapping<> AxtEnvelope::commit(const Settle& settle) {
  for (const auto& [number, space] : dataspaces_) {
    if (space.allowed && !space.is_touched)
      return trap(TrapCode::kBadCall, "dataspace {} was not touched", number);
    const auto brings_proof = [wanted = number](const Use& use) {
      return use.dataspace == wanted && use.proof;
    };
    if (!space.proof && std::ranges::none_of(uses_, brings_proof))
      return against_policy("dataspace {} has no proof", number);
  }
  for (const Use& use : uses_) {
    const Dataspace& space = dataspaces_.at(use.dataspace);
    const std::optional<Proof>& proof = use.proof ? use.proof : space.proof;
    if (!proof) return against_policy("a handle of dataspace {} has no proof", use.dataspace);
    if (use.expiry_ms > proof->expiry_ms) return against_policy("a handle outlasts its proof");
    if (proof->amount && *proof->amount != use.amount)
      return against_policy("the proof is for the amount {}", proof->amount->text());
    ARBITER_TRY(scene_.world.transfer(use.from, use.to, space.policy.asset, use.amount));
    ARBITER_TRY(settle());
  }
  return scene_.world.note("axt.commit",
                           {{"binding", codec::to_hex(binding_)}, {"handles", uses_.size()}});
}

}  // namespace arbiter::contracts
