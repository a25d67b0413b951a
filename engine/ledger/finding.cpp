#include "engine/ledger/finding.h"

#include <array>

namespace arbiter::ledger {
namespace {

constexpr uint64_t kFindingFormat = 1;
constexpr std::array<std::string_view, 4> kFindingNames = {"passed", "failed", "invalid",
                                                           "unsupported"};

}  // namespace

std::string Finding::summary() const {
  if (kind == Kind::kInvalid || kind == Kind::kUnsupported) return cause;
  if (parity.cases == 0)
    return "the rules load, but the standing corpus is empty, so parity proves nothing";
  return fmt::format("it {} parity: {}", kind == Kind::kPassed ? "passes" : "fails",
                     parity.summary());
}

std::string_view name_of(Finding::Kind kind) {
  return kFindingNames.at(static_cast<size_t>(kind));
}

std::string encode_finding(const Finding& finding) {
  std::string bytes;
  codec::CborWriter out(bytes);
  out.array(5).unsigned_integer(kFindingFormat);
  out.unsigned_integer(static_cast<uint64_t>(finding.kind)).text(finding.cause);
  out.bytes(finding.rule_version.view()).bytes(encode_parity_report(finding.parity));
  return bytes;
}

Result<Finding> decode_finding(std::string_view bytes) {
  codec::CborReader in(bytes);
  in.versioned_array(kFindingFormat, 5);
  const uint64_t kind = in.unsigned_integer();
  Finding finding{{}, std::string(in.text()), in.fixed<RuleVersion>()};
  const std::string_view parity = in.bytes();
  ARBITER_TRY(in.finish());
  if (kind >= kFindingNames.size()) return invalid("its kind is unknown");
  finding.kind = static_cast<Finding::Kind>(kind);
  if (finding.cause.size() > kMaxCauseBytes)
    return invalid("its cause is longer than {} bytes", kMaxCauseBytes);
  ARBITER_ASSIGN(finding.parity, decode_parity_report(parity));
  if (finding.parity.passed() == (finding.kind == Finding::Kind::kFailed))
    return invalid("its kind contradicts its parity");
  return finding;
}

}  // namespace arbiter::ledger
