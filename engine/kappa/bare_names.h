#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// The same for `max_amt`, `maxAmt` and `MAX_AMT`.
std::string letters_of(std::string_view name);
/// Equal; or, from four letters, but for one that is added, dropped, changed or swapped with the
/// next.
bool is_close(std::string_view a, std::string_view b);

/// Any unknown name is a field of the request, so a slip of the pen loads. This warns of the names
/// that were more likely meant as something else.
class BareNames {
 public:
  explicit BareNames(Report& report) : report_(report) {}

  /// `name` must outlive this.
  void add_constant(std::string_view name);
  /// For a field that is written without `event.`.
  void check(const Expr& field);

 private:
  struct Constant {
    std::string_view name;
    std::string letters;
  };

  /// Empty when there is no reason to doubt the name.
  std::string likelier_meaning(const std::string& name);

  Report& report_;
  std::vector<Constant> constants_;
  size_t comparisons_ = 0;
};

}  // namespace arbiter::kappa
