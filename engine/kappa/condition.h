#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "engine/diagnostics/result.h"
#include "engine/kappa/inputs.h"

namespace arbiter::kappa {

/// One expression over a request and its round, such as the scope of a rule change. It reads no
/// state. Immutable, so threads may share it.
class Condition {
 public:
  /// An error's message is the rendered diagnostics, in which the source is called `name`.
  static Result<Condition> load(std::string_view source, std::string_view name);

  /// Under a rule's budgets. An error gives the reason and detail of the fault.
  Result<bool> holds(const Inputs& inputs, const Context& context) const;

 private:
  struct Compiled;
  explicit Condition(std::shared_ptr<const Compiled> compiled) : compiled_(std::move(compiled)) {}

  std::shared_ptr<const Compiled> compiled_;
};

}  // namespace arbiter::kappa
