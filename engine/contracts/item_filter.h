#pragma once

#include <string>
#include <vector>

#include "engine/contracts/accounts.h"

namespace arbiter::contracts {

/// A query's predicate: `equals`, `in` and `exists`, each a list of tests that must all pass.
class ItemFilter {
 public:
  /// It passes everything.
  ItemFilter() = default;
  /// `item` is the kind that is listed.
  static Result<ItemFilter> read(const codec::Value& predicate, std::string_view item,
                                 const Accounts& accounts);

  bool passes(const codec::Value& item) const;
  bool is_empty() const { return tests_.empty(); }

 private:
  struct Test {
    std::string field;                   ///< Dots nest.
    std::optional<codec::List> allowed;  ///< Nothing for any value but null.
  };

  std::vector<Test> tests_;
};

}  // namespace arbiter::contracts
