#include "engine/ledger/fold_verdict.h"

#include <algorithm>
#include <array>

namespace arbiter::ledger {
namespace {

constexpr std::array<std::string_view, 3> kNames = {"verified", "refuted", "unverifiable"};

}  // namespace

std::string_view name_of(Verdict::Kind kind) {
  return kNames.at(static_cast<size_t>(kind));
}

std::optional<Verdict::Kind> parse_verdict_kind(std::string_view name) {
  const auto* found = std::find(kNames.begin(), kNames.end(), name);
  if (found == kNames.end()) return std::nullopt;
  return static_cast<Verdict::Kind>(found - kNames.begin());
}

void write_verdict(codec::CborWriter& out, const Verdict& verdict) {
  out.array(6).text(name_of(verdict.kind)).text(verdict.field).text(verdict.expected);
  out.text(verdict.cause).unsigned_integer(verdict.pages).bytes(verdict.pieces_root.view());
}

Verdict read_verdict(codec::CborReader& in) {
  in.array_of(6);
  const std::optional<Verdict::Kind> kind = parse_verdict_kind(in.text());
  if (!kind) in.fail("the verdict is unknown");
  return {kind.value_or(Verdict::Kind::kUnverifiable),
          std::string(in.text()),
          std::string(in.text()),
          std::string(in.text()),
          in.unsigned_integer(),
          in.fixed<crypto::Hash>()};
}

crypto::Hash hash_of(const Verdict& verdict) {
  std::string bytes;
  codec::CborWriter out(bytes);
  write_verdict(out, verdict);
  return crypto::sha256(bytes);
}

}  // namespace arbiter::ledger
