#pragma once

#include <string>
#include <string_view>

#include "engine/echolua/compiler/compiler.h"
#include "engine/ledger/fold_requests.h"
#include "tests/support/test_network.h"

/// Small folds, and rules that admit them.
namespace arbiter::testing {

inline constexpr std::string_view kFoldRules = R"(
  rule Add { guard: tool == "add" effects: admit }
  rule Folds { guard: tool like "fold.*" and caller != "stranger" effects: state.add("asked", by=1) }
)";

/// Adds up `n`, in all and by caller. It fails on an `n` below zero.
inline constexpr std::string_view kSumFold = R"(
  return {
    init = function() return { sum = 0, by = {} } end,
    step = function(state, entry)
      if entry.tool ~= "add" then return state end
      state.sum = state.sum + entry.event.n
      if entry.event.n < 0 then error("a negative amount") end
      state.by[entry.caller] = (state.by[entry.caller] or 0) + entry.event.n
      return state
    end,
  }
)";

inline ledger::Registration test_fold(std::string name = "sum", std::string_view source = kSumFold,
                                      echolua::Profile profile = echolua::Profile::kFold) {
  return {std::move(name), echolua::compiler::compile(source, "test.lua", profile).program.value()};
}

inline ledger::Request register_request(const ledger::Registration& fold,
                                        std::string caller = "owner") {
  ledger::Request request = *registration_request(fold);
  request.caller = std::move(caller);
  return request;
}

}  // namespace arbiter::testing
