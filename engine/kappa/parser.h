#pragma once

#include <string_view>

#include "engine/kappa/syntax.h"

namespace arbiter::kappa {

/// Refuses a source that is too long or is not UTF-8. The parsers require one that passes.
bool check_source(std::string_view source, size_t max_bytes, Report& report);

/// Goes on after a fault, so that one run reports them all. A rule with one is marked `broken`.
Module parse_module(std::string_view source, Report& report);

/// A source that is one expression.
Expr parse_expression(std::string_view source, Report& report);

}  // namespace arbiter::kappa
