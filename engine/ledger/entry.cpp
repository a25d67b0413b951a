#include "engine/ledger/entry.h"

#include "engine/contracts/report.h"

namespace arbiter::ledger {
namespace {

/// An entry starts with its kind, which fixes the layout of the rest.
constexpr uint64_t kRequestEntry = 0;
constexpr uint64_t kEntryWithReport = 1;
constexpr size_t kUsualEntryBytes = 383;
constexpr std::string_view kEmptyArray = "\x80";

void write_outcome(codec::CborWriter& out, const kappa::Decision& outcome) {
  out.array(5).text(name_of(outcome.reason)).text(outcome.rule).text(outcome.detail);
  out.encoded(outcome.effects.empty() ? kEmptyArray : outcome.effects);
  out.unsigned_integer(static_cast<uint64_t>(outcome.required_finality));
}

bool is_list_of_lists(std::string_view encoded) {
  codec::CborReader in(encoded);
  for (size_t lists = in.array(); lists > 0; --lists) {
    for (size_t items = in.array(); items > 0; --items) in.encoded();
  }
  return in.ok();
}

kappa::Decision read_outcome(codec::CborReader& in) {
  kappa::Decision outcome;
  in.array_of(5);
  const std::string_view name = in.text();
  const auto reason = name.empty() ? kappa::Reason::kNone : kappa::parse_reason(name);
  if (!reason) in.fail("the reason is unknown");
  outcome.reason = reason.value_or(kappa::Reason::kNone);
  outcome.rule = in.text();
  outcome.detail = in.text();
  if (const std::string_view effects = in.encoded(2); effects != kEmptyArray) {
    outcome.effects = effects;
    if (!is_list_of_lists(effects)) in.fail("the effects are not a list of lists");
  }
  const uint64_t level = in.unsigned_integer();
  if (level < 1 || level > static_cast<uint64_t>(consensus::Finality::kAbsolute)) {
    in.fail("the finality level is unknown");
  }
  outcome.required_finality = static_cast<consensus::Finality>(level);
  return outcome;
}

}  // namespace

std::string encode_entry(const Entry& entry) {
  std::string bytes;
  bytes.reserve(kUsualEntryBytes);
  codec::CborWriter out(bytes);
  const bool has_report = !entry.outcome.report.empty();
  out.array(has_report ? 7 : 6).unsigned_integer(has_report ? kEntryWithReport : kRequestEntry);
  out.unsigned_integer(entry.index);
  out.unsigned_integer(entry.round_id).integer(entry.time_ms);
  write_request(out, entry.request);
  write_outcome(out, entry.outcome);
  if (has_report) out.encoded(entry.outcome.report);
  return bytes;
}

Result<Entry> decode_entry(std::string_view bytes) {
  codec::CborReader in(bytes);
  const size_t items = in.array();
  const uint64_t kind = in.unsigned_integer();
  if (kind > kEntryWithReport) in.fail("this version does not know the entry's kind");
  if (items != (kind == kEntryWithReport ? 7 : 6)) in.fail("the entry has the wrong length");
  Entry entry{in.unsigned_integer(), in.unsigned_integer(), in.integer(), read_request(in),
              read_outcome(in)};
  if (kind == kEntryWithReport) entry.outcome.report = in.encoded();
  ARBITER_TRY(in.finish());
  if (kind == kEntryWithReport) ARBITER_TRY(contracts::Report::decode(entry.outcome.report));
  return entry;
}

codec::Value effects_of(const kappa::Decision& outcome) {
  if (outcome.effects.empty()) return codec::List();
  return codec::CborReader(outcome.effects).value();
}

void add_effect(kappa::Decision& outcome, codec::List effect) {
  codec::Value effects = effects_of(outcome);
  effects.list()->emplace_back(std::move(effect));
  outcome.effects.clear();
  codec::CborWriter(outcome.effects).value(effects);
}

}  // namespace arbiter::ledger
