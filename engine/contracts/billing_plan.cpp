#include "engine/contracts/billing_plan.h"

#include <algorithm>

#include <fmt/format.h>

namespace arbiter::contracts {
namespace {

using codec::FieldReader;
using codec::Value;

constexpr int64_t kDayMs = 86'400'000;

/// In days since 1970, of a month that is counted from January 1970.
int64_t first_day_of(int64_t month) {
  // In years that start in March, a leap day comes last.
  const int64_t since_march_of_year_0 = month + int64_t{1970} * 12 - 2;
  const int64_t years = since_march_of_year_0 / 12;
  const int64_t leap_days = years / 4 - years / 100 + years / 400;
  return 365 * years + leap_days + (153 * (since_march_of_year_0 % 12) + 2) / 5 - 719'468;
}

int64_t month_holding(int64_t time_ms) {
  constexpr int64_t kMeanMonthMs = 2'629'746'000;
  int64_t month = time_ms / kMeanMonthMs + 1;
  while (first_day_of(month) * kDayMs > time_ms) --month;
  return month;
}

int64_t anchor_in(int64_t month, const Cadence& cadence) {
  const int64_t day =
      std::min<int64_t>(first_day_of(month) + cadence.anchor_day, first_day_of(month + 1)) - 1;
  return day * kDayMs + cadence.anchor_time_ms;
}

const Value& required_field(FieldReader& fields, std::string_view name) {
  static const Value kAbsent;
  fields.require(name);
  const Value* value = fields.any(name);
  return value != nullptr ? *value : kAbsent;
}

int64_t required_integer(FieldReader& fields, std::string_view name, int64_t least,
                         int64_t most = kLastBillingMs) {
  fields.require(name);
  return fields.integer(name, least, most).value_or(least);
}

template <typename Parse>
auto parsed_field(FieldReader& fields, std::string_view name, const Parse& parse) {
  fields.require(name);
  const auto parsed = parse(fields.text(name).value_or(""));
  if (!parsed) fields.fail(name, parsed.error().message);
  return parsed ? *parsed : std::remove_cvref_t<decltype(*parsed)>();
}

AccountId account_field(FieldReader& fields, std::string_view name, const Accounts& accounts) {
  return parsed_field(fields, name, [&](std::string_view text) { return accounts.parse(text); });
}

/// The name in `{TAG: NAME, "value": null}`.
Result<std::string> tagged_name(const Value& json, const std::string& path, std::string_view tag,
                                std::initializer_list<std::string_view> names) {
  FieldReader fields(json, path);
  const std::string name = fields.text(tag).value_or("");
  fields.any("value");
  if (std::ranges::count(names, name) == 0)
    fields.fail(tag, fmt::format("expected one of: {}", fmt::join(names, ", ")));
  ARBITER_TRY(fields.finish());
  return name;
}

Result<Cadence> read_cadence(const Value& json) {
  FieldReader fields(json, "billing.cadence");
  const std::optional<std::string> kind = fields.text("kind");
  FieldReader detail(required_field(fields, "detail"), fields.path_of("detail"));
  Cadence cadence;
  if (kind == "fixed_period") {
    cadence.period_ms = required_integer(detail, "period_ms", 1);
  } else if (kind == "monthly_calendar") {
    cadence.anchor_day = required_integer(detail, "anchor_day", 1, 31);
    cadence.anchor_time_ms = required_integer(detail, "anchor_time_ms", 0, kDayMs - 1);
  } else {
    fields.fail("kind", "expected fixed_period or monthly_calendar");
  }
  ARBITER_TRY(fields.finish());
  ARBITER_TRY(detail.finish());
  return cadence;
}

Status read_billing(const Value& json, Plan& plan) {
  FieldReader fields(json, "billing");
  const Value& cadence = required_field(fields, "cadence");
  const Value& bill_for = required_field(fields, "bill_for");
  plan.retry_backoff_ms = required_integer(fields, "retry_backoff_ms", 1);
  plan.max_failures = required_integer(fields, "max_failures", 0, UINT32_MAX);
  plan.grace_ms = required_integer(fields, "grace_ms", 0);
  ARBITER_TRY(fields.finish());
  ARBITER_ASSIGN(plan.cadence, read_cadence(cadence));
  ARBITER_ASSIGN(const std::string period, tagged_name(bill_for, "billing.bill_for", "period",
                                                       {"previous_period", "next_period"}));
  plan.bills_in_advance = period == "next_period";
  return {};
}

Status read_pricing(const Value& json, Plan& plan) {
  FieldReader fields(json, "pricing");
  const std::optional<std::string> kind = fields.text("kind");
  if (kind != "fixed" && kind != "usage") fields.fail("kind", "expected fixed or usage");
  FieldReader detail(required_field(fields, "detail"), fields.path_of("detail"));
  ARBITER_TRY(fields.finish());
  plan.asset = parsed_field(detail, "asset_definition", AssetDefinitionId::parse);
  if (kind == "usage") plan.unit_key = parsed_field(detail, "unit_key", ivm::Name::parse).value;
  const std::string_view name = plan.unit_key ? "unit_price" : "amount";
  const Result<Numeric> price = parse_amount(required_field(detail, name));
  price ? void(plan.price = *price) : detail.fail(name, price.error().message);
  return detail.finish();
}

}  // namespace

Period Cadence::starting_at(int64_t time_ms) const {
  if (period_ms != 0) return {time_ms, time_ms + period_ms};
  int64_t month = month_holding(time_ms);
  if (anchor_in(month, *this) > time_ms) --month;
  return {anchor_in(month, *this), anchor_in(month + 1, *this)};
}

Period Cadence::ending_at(int64_t time_ms) const {
  if (period_ms != 0) return {time_ms - period_ms, time_ms};
  return starting_at(starting_at(time_ms).start_ms - 1);
}

Result<Plan> Plan::read(const Value& json, const Accounts& accounts) {
  FieldReader fields(json);
  Plan plan;
  plan.provider = account_field(fields, "provider", accounts);
  const Value& billing = required_field(fields, "billing");
  const Value& pricing = required_field(fields, "pricing");
  ARBITER_TRY(fields.finish());
  ARBITER_TRY(read_billing(billing, plan));
  ARBITER_TRY(read_pricing(pricing, plan));
  return plan;
}

Result<Subscription> Subscription::read(const Value& json, const Accounts& accounts) {
  FieldReader fields(json);
  Subscription read;
  read.plan_id = parsed_field(fields, "plan_id", AssetDefinitionId::parse);
  read.provider = account_field(fields, "provider", accounts);
  read.subscriber = account_field(fields, "subscriber", accounts);
  read.next_charge_ms = required_integer(fields, "next_charge_ms", 0);
  const auto time_or_next = [&](std::string_view name) {
    return fields.integer(name, -kLastBillingMs, kLastBillingMs).value_or(read.next_charge_ms);
  };
  read.current = {time_or_next("current_period_start_ms"), time_or_next("current_period_end_ms")};
  read.cancel_at_period_end = fields.boolean("cancel_at_period_end").value_or(false);
  if (const Value* time = fields.any("cancel_at_ms"); time != nullptr && !time->is_null())
    read.cancel_at_ms = fields.integer("cancel_at_ms", 0, kLastBillingMs);
  read.failure_count = fields.integer("failure_count", 0, UINT32_MAX).value_or(0);
  read.billing_trigger_id = fields.text("billing_trigger_id");
  if (const codec::Map* usage = fields.map("usage_accumulated")) read.usage = *usage;
  for (const auto& [unit, used] : read.usage) {
    if (const Result<Numeric> amount = parse_amount(used); !amount)
      fields.fail("usage_accumulated", amount.error().message);
  }
  const Value* status = fields.any("status");
  ARBITER_TRY(fields.finish());
  ARBITER_ASSIGN(read.status,
                 tagged_name(status != nullptr ? *status : status_value("active"), "status",
                             "status", {"active", "paused", "past_due", "canceled", "suspended"}));
  return read;
}

Value Subscription::to_value() const {
  codec::Map map{{"plan_id", plan_id.alias.empty() ? plan_id.text() : plan_id.alias},
                 {"provider", provider.text()},
                 {"subscriber", subscriber.text()},
                 {"status", status_value(status)},
                 {"current_period_start_ms", current.start_ms},
                 {"current_period_end_ms", current.end_ms},
                 {"next_charge_ms", next_charge_ms},
                 {"cancel_at_period_end", cancel_at_period_end},
                 {"cancel_at_ms", cancel_at_ms ? Value(*cancel_at_ms) : Value()},
                 {"failure_count", failure_count},
                 {"usage_accumulated", usage}};
  if (billing_trigger_id) map.set("billing_trigger_id", *billing_trigger_id);
  return map;
}

Numeric Subscription::usage_of(std::string_view unit) const {
  const Value* used = usage.find(unit);
  return used != nullptr ? *parse_amount(*used) : Numeric();
}

Value status_value(std::string_view name) {
  return codec::Map{{"status", name}, {"value", Value()}};
}

}  // namespace arbiter::contracts
