#pragma once

#include <string>
#include <utility>
#include <vector>

#include "engine/echolua/elc/module.h"

namespace arbiter::echolua::elc {

/// Constant 0 of every module here, as an operand.
inline constexpr int32_t kFive = -1;
inline constexpr Instruction kReturnNothing{Op::kReturn};

/// A chunk with varargs and the constant 5.
inline Module chunk(uint8_t registers, std::vector<Instruction> code) {
  return {Profile::kFold,
          {numbers::Number::integer(5)},
          {Function{0, true, registers, {Capture{}}, std::move(code)}}};
}

/// Has every kind of operand, capture and constant that a fold can.
inline Module varied_module() {
  using enum Op;
  Module module = chunk(8, {{kNewCell, {0, kFive}},
                            {kClosure, {1, 1}},
                            {kVarargs, {2, 3}},
                            {kForPrepare, {2, 6}},
                            {kSetInUpvalue, {0, -2, 5}},
                            {kForLoop, {2, 4}},
                            {kNewTable, {2, 1, 0}},
                            {kVarargs, {3, kOpen}},
                            {kSetList, {2, kOpen, 1}},
                            {kDefer, {-3}},
                            {kReturn, {1, 2, 1}}});
  module.constants.insert(module.constants.end(), {std::string("a\"\n\xff"), Nil{}, true,
                                                   numbers::Number::fixed(-1LL << 31)});
  module.functions.push_back({1,
                              false,
                              2,
                              {{false, 0, true}, {true, 0, false}},
                              {{kGetUpcell, {1, 0}},
                               {kJumpIfEqual, {0, -4, 3}},
                               {kAdd, {1, 0, -5}},
                               {kTailCall, {0, 1}}}});
  return module;
}

}  // namespace arbiter::echolua::elc
