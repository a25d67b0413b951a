#pragma once

#include <optional>
#include <string>

#include "engine/codec/fields.h"
#include "engine/contracts/records.h"

/// The terms of a subscription, in upstream's JSON.
namespace arbiter::contracts {

/// The end of the year 9999. No time or length of time in a subscription is past it.
inline constexpr int64_t kLastBillingMs = 253'402'300'799'999;

struct Period {
  int64_t start_ms = 0;
  int64_t end_ms = 0;
};

/// Fixed periods, or months in UTC.
struct Cadence {
  int64_t period_ms = 0;   ///< 0 for months.
  int64_t anchor_day = 1;  ///< A shorter month takes its last day.
  int64_t anchor_time_ms = 0;

  /// A monthly one starts at the last anchor that is not after `time_ms`.
  Period starting_at(int64_t time_ms) const;
  Period ending_at(int64_t time_ms) const;
};

struct Plan {
  AccountId provider;
  Cadence cadence;
  bool bills_in_advance = false;
  int64_t retry_backoff_ms = 0;
  int64_t max_failures = 0;
  int64_t grace_ms = 0;
  AssetDefinitionId asset;
  Numeric price;
  std::optional<std::string> unit_key;  ///< Nothing for a fixed price.

  static Result<Plan> read(const codec::Value& json, const Accounts& accounts);
};

struct Subscription {
  AssetDefinitionId plan_id;
  AccountId provider;
  AccountId subscriber;
  std::string status;
  Period current;
  int64_t next_charge_ms = 0;
  bool cancel_at_period_end = false;
  std::optional<int64_t> cancel_at_ms;
  int64_t failure_count = 0;
  codec::Map usage;  ///< Amounts, by unit.
  std::optional<std::string> billing_trigger_id;

  static Result<Subscription> read(const codec::Value& json, const Accounts& accounts);
  codec::Value to_value() const;
  bool is_billable() const { return status == "active" || status == "past_due"; }
  Numeric usage_of(std::string_view unit) const;
};

/// `{"status": NAME, "value": null}`.
codec::Value status_value(std::string_view name);

}  // namespace arbiter::contracts
