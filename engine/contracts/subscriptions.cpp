#include "engine/contracts/subscriptions.h"

#include <algorithm>

#include "engine/contracts/billing_plan.h"
#include "engine/contracts/document_gas.h"
#include "engine/contracts/own_triggers.h"

namespace arbiter::contracts {
namespace {

using codec::Value;

constexpr std::string_view kPlanKey = "subscription_plan";
constexpr std::string_view kSubscriptionKey = "subscription";
constexpr std::string_view kInvoiceKey = "subscription_invoice";
constexpr std::string_view kReferenceKey = "subscription_ref";
constexpr std::string_view kNftField = "subscription_nft_id";

const Value* member_of(const Value* object, std::string_view name) {
  return object != nullptr && object->map() != nullptr ? object->map()->find(name) : nullptr;
}

template <typename T>
Trapping<T> read_as(std::string_view what, Result<T> result) {
  if (result) return *std::move(result);
  return trap(TrapCode::kNoritoInvalid, "{}: {}", what, result.error().message);
}

Trapping<ivm::NftId> nft_named_by(const Value* id) {
  if (id == nullptr || id->text() == nullptr)
    return trap(TrapCode::kNotFound, "no trigger's event gives a {}", kNftField);
  return read_as(kNftField, ivm::NftId::parse(*id->text()));
}

/// A subscription with its plan, as one call changes it.
class Billing {
 public:
  Billing(const RunScene& scene, ivm::NftId nft) : scene_(scene), nft_(std::move(nft)) {}

  /// Anybody can send an NFT to the contract. So one that it holds counts only when the contract's
  /// own trigger has chosen it.
  Trapping<> load(bool may_be_in_escrow) {
    Store& store = scene_.store;
    store.owe(kSubscriptionGas);
    auto record = read_document<NftRecord>(store, key_of(Table::kNft, nft_.text()));
    const Value* state = record ? member_of(&record->metadata, kSubscriptionKey) : nullptr;
    if (state == nullptr)
      return trap(TrapCode::kNotFound, "there is no subscription {}", nft_.text());
    ARBITER_ASSIGN(state_, read_as(kSubscriptionKey, Subscription::read(*state, scene_.accounts)));
    content_ = std::move(*record->metadata.map());

    const auto profile = read_document<ProfileRecord>(store, profile_key(state_.plan_id));
    const Value* plan = profile ? member_of(profile->fields.find("metadata"), kPlanKey) : nullptr;
    if (plan == nullptr)
      return trap(TrapCode::kNotFound, "{} has no {}", state_.plan_id.text(), kPlanKey);
    ARBITER_ASSIGN(plan_, read_as(kPlanKey, Plan::read(*plan, scene_.accounts)));
    if (plan_.provider != state_.provider)
      return trap(TrapCode::kPermission, "the plan has another provider than {}", nft_.text());
    if (record->owner == state_.subscriber ||
        (may_be_in_escrow && record->owner == scene_.world.actors().self)) {
      return {};
    }
    return trap(TrapCode::kPermission, "{} does not belong to its subscriber", nft_.text());
  }

  Trapping<> bill() {
    if (state_.is_billable() && scene_.now_ms >= state_.next_charge_ms) {
      if (scene_.trigger != nullptr) state_.billing_trigger_id = scene_.trigger->name;
      ARBITER_TRY(charge());
      ARBITER_TRY(save());
    }
    return follow_with_trigger();
  }

  Trapping<> add_usage(const std::string& unit, const Numeric& delta) {
    if (!state_.is_billable())
      return trap(TrapCode::kPermission, "the subscription is {}", state_.status);
    if (!plan_.unit_key) return trap(TrapCode::kPermission, "the plan has a fixed price");
    if (*plan_.unit_key != unit)
      return trap(TrapCode::kPermission, "the plan charges by {}, not {}", *plan_.unit_key, unit);
    // A total that cannot be priced would stop all billing.
    const std::optional<Numeric> total = state_.usage_of(unit).plus(delta);
    if (!total || !total->times(plan_.price))
      return trap(TrapCode::kNumeric, "the usage is too large, or has too many decimals");
    state_.usage.set(unit, amount_text(*total));
    ARBITER_TRY(save());
    return scene_.world.note(
        "subscription.usage",
        {{"nft", nft_.text()}, {"unit", unit}, {"amount", amount_text(delta)}});
  }

 private:
  Trapping<> save() {
    content_.set(kSubscriptionKey, state_.to_value());
    return scene_.world.set_nft_metadata(nft_, std::nullopt, std::move(content_));
  }

  /// When the charge first fell due. A retry is for the same period, so that none is skipped.
  int64_t due_ms() const {
    const Value* time = member_of(content_.find(kInvoiceKey),
                                  plan_.bills_in_advance ? "period_start_ms" : "period_end_ms");
    if (state_.failure_count == 0 || time == nullptr || time->integer() == nullptr)
      return state_.next_charge_ms;
    return std::clamp<int64_t>(*time->integer(), 0, state_.next_charge_ms);
  }

  Trapping<Numeric> amount_due() const {
    const auto asset = read<AssetRecord>(scene_.store, key_of(Table::kAsset, plan_.asset));
    if (!asset) return trap(TrapCode::kNotFound, "there is no asset {}", plan_.asset.text());
    if (!plan_.unit_key) return plan_.price;
    std::optional<Numeric> amount = state_.usage_of(*plan_.unit_key).times(plan_.price);
    if (amount && amount->scale() > asset->decimals)
      amount = amount->rescaled(static_cast<uint32_t>(asset->decimals));
    if (!amount) return trap(TrapCode::kNumeric, "the usage is too large");
    return *amount;
  }

  /// Why the run may not take the subscriber's funds.
  std::string_view lacking_right() const {
    const Actors& actors = scene_.world.actors();
    if (actors.spend && state_.subscriber == actors.authority) return "spend_too_small";
    const auto has_grant = [&](const AccountId& grantee) {
      const std::string key =
          grant_key(state_.subscriber, grantee, Right::kSpend, plan_.asset.text());
      return scene_.store.get(key).has_value();
    };
    const bool is_granted =
        has_grant(actors.self) || (!actors.spend && has_grant(actors.authority));
    return is_granted ? "grant_too_small" : "no_grant";
  }

  /// Gives the cause of a failure, which changes nothing; or "" when it is paid.
  Trapping<std::string_view> pay(const Numeric& amount) {
    if (amount.is_zero()) return std::string_view();
    if (read_balance(scene_.store, state_.subscriber, plan_.asset) < amount)
      return std::string_view("insufficient_funds");
    const Trapping<> moved =
        scene_.world.transfer(state_.subscriber, plan_.provider, plan_.asset, amount);
    if (moved) return std::string_view();
    if (moved.error().code == TrapCode::kPermission) return lacking_right();
    return moved.error();
  }

  Trapping<> charge() {
    const int64_t due = due_ms();
    const Period next = plan_.cadence.starting_at(due);
    const Period charged = plan_.bills_in_advance ? next : plan_.cadence.ending_at(due);
    const int64_t cancel_ms = state_.cancel_at_period_end
                                  ? state_.cancel_at_ms.value_or(state_.current.end_ms)
                                  : INT64_MAX;
    if (charged.start_ms >= cancel_ms) {
      cancel();
      return note("none", Numeric());
    }
    ARBITER_ASSIGN(const Numeric amount, amount_due());
    ARBITER_ASSIGN(const std::string_view cause, pay(amount));
    const bool is_paid = cause.empty();
    if (is_paid) {
      state_.status = "active";
      state_.failure_count = 0;
      state_.current = {next.start_ms, std::min(next.end_ms, kLastBillingMs)};
      state_.next_charge_ms = state_.current.end_ms;
      if (plan_.unit_key) state_.usage.erase(*plan_.unit_key);
      if (charged.end_ms >= cancel_ms) cancel();
    } else if (++state_.failure_count >= plan_.max_failures) {
      state_.status = "suspended";
    } else {
      if (scene_.now_ms >= due + plan_.grace_ms) state_.status = "past_due";
      state_.next_charge_ms = std::min(scene_.now_ms + plan_.retry_backoff_ms, kLastBillingMs);
    }
    const std::string_view payment = is_paid ? "paid" : "failed";
    content_.set(kInvoiceKey, codec::Map{{std::string(kNftField), nft_.text()},
                                         {"period_start_ms", charged.start_ms},
                                         {"period_end_ms", charged.end_ms},
                                         {"attempted_at_ms", scene_.now_ms},
                                         {"amount", amount_text(amount)},
                                         {"asset_definition", plan_.asset.text()},
                                         {"status", status_value(payment)},
                                         {"tx_hash", Value()}});
    return note(payment, amount, cause);
  }

  void cancel() {
    state_.status = "canceled";
    state_.cancel_at_period_end = false;
    state_.cancel_at_ms.reset();
  }

  Trapping<> note(std::string_view payment, const Numeric& amount, std::string_view cause = {}) {
    codec::Map change{{"nft", nft_.text()},
                      {"payment", payment},
                      {"amount", amount_text(amount)},
                      {"status", state_.status}};
    if (!cause.empty()) change.set("cause", cause);
    return scene_.world.note("subscription.bill", std::move(change));
  }

  /// A schedule that fired this run is moved to the next charge, or ends with the subscription.
  Trapping<> follow_with_trigger() const {
    if (scene_.trigger == nullptr || scene_.trigger->filter != Filter::kSchedule) return {};
    OwnTriggers triggers(scene_);
    const Trapping<OwnTrigger> found = triggers.find(scene_.trigger->name);
    // The run may have removed it, or put another in its place.
    if (!found || found->terms != *scene_.trigger) return {};
    const OwnTrigger& trigger = *found;
    if (!state_.is_billable())
      return triggers.set_status(trigger.terms.name, TriggerRecord::Status::kFinished);
    scene_.agenda.reschedule(scene_.contract, trigger.terms, state_.next_charge_ms, scene_.store);
    return {};
  }

  const RunScene& scene_;
  ivm::NftId nft_;
  codec::Map content_;
  Subscription state_;
  Plan plan_;
};

}  // namespace

Trapping<> bill_subscription(const RunScene& scene) {
  const Value* chosen =
      scene.trigger != nullptr ? scene.trigger->metadata.find(kReferenceKey) : nullptr;
  const Value* given = scene.event != nullptr ? scene.event->find(kReferenceKey) : nullptr;
  ARBITER_ASSIGN(ivm::NftId nft, nft_named_by(member_of(chosen ? chosen : given, kNftField)));
  Billing billing(scene, std::move(nft));
  ARBITER_TRY(billing.load(chosen != nullptr));
  return billing.bill();
}

Trapping<> record_usage(const RunScene& scene) {
  const auto field = [&](std::string_view name) {
    return scene.event != nullptr ? scene.event->find(name) : nullptr;
  };
  ARBITER_ASSIGN(ivm::NftId nft, nft_named_by(field(kNftField)));
  const Value* unit = field("unit_key");
  if (unit == nullptr || unit->text() == nullptr || field("delta") == nullptr)
    return trap(TrapCode::kNoritoInvalid, "the event needs a unit_key and a delta");
  ARBITER_ASSIGN(const Numeric delta, read_as("delta", parse_amount(*field("delta"))));
  Billing billing(scene, std::move(nft));
  ARBITER_TRY(billing.load(scene.trigger != nullptr));
  return billing.add_usage(*unit->text(), delta);
}

}  // namespace arbiter::contracts
