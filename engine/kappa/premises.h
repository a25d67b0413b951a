#pragma once

#include <map>
#include <string>

#include "engine/diagnostics/result.h"
#include "engine/kappa/inputs.h"
#include "engine/kappa/library.h"
#include "engine/kappa/records.h"
#include "engine/state/overlay.h"

namespace arbiter::kappa {

/// That a query gives a value, as in `stake.available("alice") = 100`.
struct Premise {
  Callee query = Callee::kGet;
  codec::List arguments;  ///< In the signature's order, a name as a string or an integer.
  codec::Value value;
};

/// As a rule would write it.
std::string print_call(const Signature& signature, const codec::List& arguments);
/// Such as `state.count("calls", "alice", window=60000) = 2`.
std::string print(const Premise& premise);

/// Makes up a state on which to try rules. No network's state is ever written this way.
class PremiseWriter {
 public:
  /// Fails for a value that the query cannot give. It may change what a related query gives.
  Status write(const Premise& premise, const Context& context, state::Overlay& state);

 private:
  void write_fold(Names names, const codec::Value& value, state::Overlay& state);

  std::map<std::string, std::map<std::string, codec::Value>> folds_;
  uint64_t fold_results_ = 0;
};

}  // namespace arbiter::kappa
