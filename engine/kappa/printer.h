#pragma once

#include <string>

#include "engine/kappa/syntax.h"

/// Resolved rules as canonical text, which loads again as the same rules.
namespace arbiter::kappa {

/// With constants under their names.
std::string print(const Expr& expr);
/// `print`, cut to a length that suits a message.
std::string print_short(const Expr& expr);
/// JSON, cut likewise.
std::string print_short(const codec::Value& value);

/// A line for each declaration, then a line for each rule.
std::string print(const Module& module);

}  // namespace arbiter::kappa
