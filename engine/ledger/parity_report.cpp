#include "engine/ledger/parity_report.h"

#include <array>

#include "engine/kappa/limits.h"

namespace arbiter::ledger {
namespace {

constexpr uint64_t kParityReportFormat = 1;
constexpr std::array<std::string_view, 4> kDifferenceNames = {"in_scope", "out_of_scope",
                                                              "scope_fault", "effects_differ"};

codec::Map outcome_fields(const ParityOutcome& outcome) {
  return {{"admitted", outcome.reason == kappa::Reason::kNone},
          {"reason", name_of(outcome.reason)},
          {"rule", outcome.rule}};
}

codec::Map outcome_fields(const ParityOutcome& outcome, const std::string& detail) {
  codec::Map fields = outcome_fields(outcome);
  fields.set("detail", detail);
  return fields;
}

/// Groups and cases both start with these five items.
template <typename Found>
void write_contrast(codec::CborWriter& out, const Found& found) {
  out.unsigned_integer(static_cast<uint64_t>(found.difference));
  out.text(name_of(found.before.reason)).text(found.before.rule);
  out.text(name_of(found.after.reason)).text(found.after.rule);
}

size_t read_bounded_array(codec::CborReader& in, size_t limit) {
  const size_t size = in.array();
  if (size <= limit) return size;
  in.fail(fmt::format("a list has {} items, and the limit is {}", size, limit));
  return 0;
}

std::string read_bounded_text(codec::CborReader& in, size_t limit = kMaxParityTextBytes) {
  const std::string_view text = in.text();
  if (text.size() > limit) in.fail(fmt::format("a text is longer than {} bytes", limit));
  return std::string(text);
}

/// Small enough that the sum of two fits an integer.
uint64_t read_case_count(codec::CborReader& in) {
  const uint64_t count = in.unsigned_integer();
  if (count > INT64_MAX / 2) in.fail("a count is too large");
  return count;
}

template <typename Found>
void read_contrast(codec::CborReader& in, Found& found) {
  const uint64_t difference = in.unsigned_integer();
  if (difference >= kDifferenceNames.size()) in.fail("there is no such difference");
  found.difference = static_cast<ParityDifference>(difference);
  for (ParityOutcome* outcome : {&found.before, &found.after}) {
    const std::optional<kappa::Reason> reason = kappa::parse_reason(in.text());
    if (!reason) in.fail("there is no such reason");
    *outcome = {reason.value_or(kappa::Reason::kNone), read_bounded_text(in, kappa::kMaxNameBytes)};
  }
}

}  // namespace

std::string_view name_of(ParityDifference difference) {
  return kDifferenceNames.at(static_cast<size_t>(difference));
}

std::string ParityReport::summary() const {
  if (passed())
    return fmt::format("{} of {} cases diverge, none outside the scope", diverged(), cases);
  std::string text;
  if (out_of_scope > 0)
    text = fmt::format("{} of {} cases diverge outside the scope", out_of_scope, cases);
  if (effects_differ > 0) {
    text += fmt::format("{}{} of {} cases are admitted with other effects",
                        text.empty() ? "" : ", and ", effects_differ, cases);
  }
  if (!failures.empty()) text += fmt::format("; the first is case {}", failures.front().number);
  return text;
}

codec::Map to_map(const ParityCase& one) {
  codec::Map fields{{"case", one.number},
                    {"difference", name_of(one.difference)},
                    {"request", one.request},
                    {"old", outcome_fields(one.before, one.before_detail)},
                    {"new", outcome_fields(one.after, one.after_detail)}};
  if (!one.scope_fault.empty()) fields.set("scope_fault", one.scope_fault);
  return fields;
}

codec::Map ParityReport::to_map() const {
  codec::List group_list;
  for (const ParityGroup& group : groups) {
    group_list.emplace_back(
        codec::Map{{"difference", name_of(group.difference)},
                   {"old", outcome_fields(group.before)},
                   {"new", outcome_fields(group.after)},
                   {"count", group.count},
                   {"examples", codec::List(group.examples.begin(), group.examples.end())}});
  }
  codec::List failure_list;
  for (const ParityCase& failure : failures) failure_list.emplace_back(ledger::to_map(failure));
  return {{"passed", passed()},
          {"cases", cases},
          {"diverged", diverged()},
          {"newly_denied", newly_denied},
          {"newly_admitted", newly_admitted},
          {"out_of_scope", out_of_scope},
          {"effects_differ", effects_differ},
          {"denied_differently", denied_differently},
          {"groups", std::move(group_list)},
          {"failures", std::move(failure_list)}};
}

std::string encode_parity_report(const ParityReport& report) {
  std::string bytes;
  codec::CborWriter out(bytes);
  out.array(9).unsigned_integer(kParityReportFormat);
  for (const uint64_t count :
       {report.cases, report.newly_denied, report.newly_admitted, report.out_of_scope,
        report.effects_differ, report.denied_differently}) {
    out.unsigned_integer(count);
  }
  out.array(report.groups.size());
  for (const ParityGroup& group : report.groups) {
    write_contrast(out.array(7), group);
    out.unsigned_integer(group.count).array(group.examples.size());
    for (const uint64_t number : group.examples) out.unsigned_integer(number);
  }
  out.array(report.failures.size());
  for (const ParityCase& failure : report.failures) {
    write_contrast(out.array(10), failure);
    out.unsigned_integer(failure.number).text(failure.request);
    out.text(failure.before_detail).text(failure.after_detail).text(failure.scope_fault);
  }
  return bytes;
}

Result<ParityReport> decode_parity_report(std::string_view bytes) {
  codec::CborReader in(bytes);
  ParityReport report;
  in.versioned_array(kParityReportFormat, 9);
  for (uint64_t* count :
       {&report.cases, &report.newly_denied, &report.newly_admitted, &report.out_of_scope,
        &report.effects_differ, &report.denied_differently}) {
    *count = read_case_count(in);
  }
  report.groups.resize(read_bounded_array(in, kMaxParityGroups));
  for (ParityGroup& group : report.groups) {
    in.array_of(7);
    read_contrast(in, group);
    group.count = read_case_count(in);
    group.examples.resize(read_bounded_array(in, kMaxParityExamples));
    for (uint64_t& number : group.examples) number = read_case_count(in);
  }
  report.failures.resize(read_bounded_array(in, kMaxParityFailures));
  for (ParityCase& failure : report.failures) {
    in.array_of(10);
    read_contrast(in, failure);
    failure.number = read_case_count(in);
    for (std::string* text :
         {&failure.request, &failure.before_detail, &failure.after_detail, &failure.scope_fault}) {
      *text = read_bounded_text(in);
    }
  }
  if (const Status whole = in.finish(); !whole) return whole.error().at("the parity report");
  return report;
}

}  // namespace arbiter::ledger
