#include "engine/state/proof_format.h"

#include <algorithm>

#include "engine/state/tree_node.h"
#include "engine/state/varint.h"

namespace arbiter::state {
namespace {

using crypto::Hash;
using namespace std::string_view_literals;

// The field numbers of CommitmentProof, ExistenceProof and NonExistenceProof.
constexpr int kExistField = 1;
constexpr int kNonexistField = 2;
constexpr int kKeyField = 1;
constexpr int kValueField = 2;
constexpr int kLeafField = 3;
constexpr int kStepField = 4;
constexpr int kLeftField = 2;
constexpr int kRightField = 3;

// LeafOp{hash, prehash_key and prehash_value: SHA256, prefix: 00}.
constexpr std::string_view kLeafOp = "\x08\x01\x10\x01\x18\x01\x2a\x01\x00"sv;
// InnerOp{hash: SHA256, prefix: 01, suffix: sibling} and {hash: SHA256, prefix: 01 || sibling},
// each up to the sibling.
constexpr std::string_view kLeftStep = "\x08\x01\x12\x01\x01\x1a\x20"sv;
constexpr std::string_view kRightStep = "\x08\x01\x12\x21\x01"sv;

/// The tag of a field that holds bytes or a message.
char tag_of(int field) {
  return static_cast<char>(field << 3 | 2);
}

void append_field(std::string& out, int field, std::string_view content) {
  out += tag_of(field);
  append_sized(out, content);
}

/// Leaves `input` alone unless the whole field comes next.
std::optional<std::string_view> take_field(std::string_view& input, int field) {
  if (!input.starts_with(tag_of(field))) return std::nullopt;
  std::string_view rest = input.substr(1);
  const std::optional<std::string_view> content = take_sized(rest);
  if (content) input = rest;
  return content;
}

std::string encode_existence(const ExistenceProof& proof) {
  std::string out;
  append_field(out, kKeyField, proof.key);
  append_field(out, kValueField, proof.value);
  append_field(out, kLeafField, kLeafOp);
  for (auto step = proof.steps.rbegin(); step != proof.steps.rend(); ++step) {
    std::string operation(step->goes_right ? kRightStep : kLeftStep);
    append_field(out, kStepField, operation.append(step->sibling.view()));
  }
  return out;
}

Result<ProofStep> decode_step(std::string_view operation) {
  for (const bool right : {false, true}) {
    const std::string_view start = right ? kRightStep : kLeftStep;
    if (!operation.starts_with(start)) continue;
    if (const auto sibling = Hash::from_bytes(operation.substr(start.size()))) {
      return ProofStep{right, *sibling};
    }
  }
  return invalid("a step of the proof is not an inner node of SmtSpec");
}

Result<ExistenceProof> decode_existence(std::string_view input) {
  ExistenceProof proof;
  proof.key = take_field(input, kKeyField).value_or("");
  proof.value = take_field(input, kValueField).value_or("");
  if (proof.key.empty() || proof.value.empty()) return invalid("the proof lacks a key or a value");
  if (take_field(input, kLeafField) != kLeafOp) {
    return invalid("the proof's leaf is not hashed as SmtSpec says");
  }
  while (const auto operation = take_field(input, kStepField)) {
    if (proof.steps.size() == kPathBits) return invalid("the proof is deeper than the tree can be");
    ARBITER_ASSIGN(const ProofStep step, decode_step(*operation));
    proof.steps.push_back(step);
  }
  if (!input.empty()) return invalid("the proof has stray bytes after its steps");
  std::reverse(proof.steps.begin(), proof.steps.end());
  return proof;
}

Result<AbsenceProof> decode_absence(std::string_view input) {
  const auto path = Hash::from_bytes(take_field(input, kKeyField).value_or(""));
  if (!path) return invalid("the proof of absence does not start with the key's hash");
  AbsenceProof proof{*path};
  if (const auto left = take_field(input, kLeftField)) {
    ARBITER_ASSIGN(proof.left, decode_existence(*left));
  }
  if (const auto right = take_field(input, kRightField)) {
    ARBITER_ASSIGN(proof.right, decode_existence(*right));
  }
  if (!input.empty()) return invalid("the proof has stray bytes after its neighbours");
  return proof;
}

}  // namespace

std::string encode_proof(const ExistenceProof& proof) {
  std::string out;
  append_field(out, kExistField, encode_existence(proof));
  return out;
}

std::string encode_proof(const AbsenceProof& proof) {
  std::string content;
  append_field(content, kKeyField, proof.path.view());
  if (proof.left) append_field(content, kLeftField, encode_existence(*proof.left));
  if (proof.right) append_field(content, kRightField, encode_existence(*proof.right));
  std::string out;
  append_field(out, kNonexistField, content);
  return out;
}

Result<KeyProof> decode_proof(std::string_view bytes) {
  KeyProof proof;
  if (const auto existence = take_field(bytes, kExistField)) {
    ARBITER_ASSIGN(proof.existence, decode_existence(*existence));
  } else if (const auto absence = take_field(bytes, kNonexistField)) {
    ARBITER_ASSIGN(proof.absence, decode_absence(*absence));
  } else {
    return invalid("this is not a whole ICS-23 proof of existence or of non-existence");
  }
  if (!bytes.empty()) return invalid("more follows the end of the proof");
  return proof;
}

}  // namespace arbiter::state
