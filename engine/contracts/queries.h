#pragma once

#include "engine/contracts/accounts.h"
#include "engine/state/view.h"

namespace arbiter::contracts {

/// Of a map. So many, with the keys that lead to them, fit a state proof.
inline constexpr int64_t kMaxListedEntries = 100;
/// Of stored values. A page of a map ends at the entry that passes it.
inline constexpr size_t kMaxListedBytes = size_t{512} << 10;

/// Answers a question, such as `{"what": "balance", "account": "bob", "asset": "gold#mine"}`, with
/// point reads alone, so that the answer can be proved. docs/contracts.md lists the questions.
Result<codec::Value> answer_question(const codec::Value& question, const Accounts& accounts,
                                     const state::View& state);

/// Whether it asks only how a contract is called, which needs no rule's consent.
bool is_about_code(const codec::Map& question);

}  // namespace arbiter::contracts
