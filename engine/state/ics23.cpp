#include "engine/state/ics23.h"

#include <algorithm>
#include <span>

#include "engine/state/proof_format.h"
#include "engine/state/tree_node.h"

namespace arbiter::state {
namespace {

using crypto::Hash;

Status check_existence(const Hash& root, const ExistenceProof& proof) {
  const Hash path = crypto::sha256(proof.key);
  Hash hash = leaf_hash(path, proof.value);
  for (auto depth = static_cast<unsigned>(proof.steps.size()); depth-- > 0;) {
    const ProofStep& step = proof.steps[depth];
    if (step.goes_right != goes_right(path, depth)) {
      return invalid("the proof leaves its key's path at depth {}", depth);
    }
    hash = step.goes_right ? crypto::hash_node(step.sibling, hash)
                           : crypto::hash_node(hash, step.sibling);
  }
  if (hash != root) {
    return invalid("the proof leads to the root {}, not {}", hash.hex(), root.hex());
  }
  return {};
}

/// Whether the steps lead to their subtree's rightmost leaf, or else its leftmost.
bool keeps_to_edge(std::span<const ProofStep> steps, bool right) {
  return std::all_of(steps.begin(), steps.end(), [right](const ProofStep& step) {
    return step.goes_right == right || step.sibling == Hash{};
  });
}

bool are_neighbours(std::span<const ProofStep> left, std::span<const ProofStep> right) {
  size_t fork = 0;
  const size_t depth = std::min(left.size(), right.size());
  while (fork < depth && left[fork].goes_right == right[fork].goes_right) ++fork;
  return fork < depth && keeps_to_edge(left.subspan(fork + 1), true) &&
         keeps_to_edge(right.subspan(fork + 1), false);
}

bool leaves_no_gap(const AbsenceProof& proof) {
  if (proof.left && proof.right) return are_neighbours(proof.left->steps, proof.right->steps);
  if (proof.left) return keeps_to_edge(proof.left->steps, true);
  return proof.right && keeps_to_edge(proof.right->steps, false);
}

Status check_absence(const Hash& root, const Hash& path, const AbsenceProof& proof) {
  if (proof.path != path) return invalid("the proof is about another key");
  if (proof.left) ARBITER_TRY(check_existence(root, *proof.left));
  if (proof.right) ARBITER_TRY(check_existence(root, *proof.right));
  if ((proof.left && crypto::sha256(proof.left->key) >= path) ||
      (proof.right && crypto::sha256(proof.right->key) <= path)) {
    return invalid("the key does not lie between the proof's neighbours");
  }
  if (!leaves_no_gap(proof)) return invalid("the proof's neighbours leave room for the key");
  return {};
}

}  // namespace

Result<std::optional<std::string>> verify_key_proof(const Hash& root, std::string_view key,
                                                    std::string_view proof) {
  ARBITER_ASSIGN(KeyProof decoded, decode_proof(proof));
  if (decoded.absence) {
    ARBITER_TRY(check_absence(root, crypto::sha256(key), *decoded.absence));
    return std::optional<std::string>();
  }
  if (decoded.existence->key != key) return invalid("the proof is about another key");
  ARBITER_TRY(check_existence(root, *decoded.existence));
  return std::optional(std::move(decoded.existence->value));
}

}  // namespace arbiter::state
