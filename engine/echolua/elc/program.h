#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "engine/crypto/sha256.h"
#include "engine/diagnostics/result.h"
#include "engine/echolua/elc/module.h"
#include "engine/echolua/elc/source_map.h"

namespace arbiter::echolua::elc {

/// A module that has passed the verifier, and so cannot crash the VM or read what it has not
/// written. Nothing else can be run. Immutable, and safe to share between threads.
class Program {
 public:
  /// An error names the function and the instruction. `map` must describe `module`, or be empty.
  static Result<Program> from_module(Module module, SourceMap map = {});
  /// An `.elc` file, and the source map beside it if there is one.
  static Result<Program> from_bytes(std::string_view elc, std::string_view map = {});

  const Module& module() const { return module_; }
  const SourceMap& source_map() const { return map_; }

  /// The `.elc` file: the very bytes that `from_bytes` took, since a module has one encoding.
  std::string encode() const;
  /// SHA-256 of `encode()`.
  crypto::Hash fold_root() const;

 private:
  Program(Module module, SourceMap map) : module_(std::move(module)), map_(std::move(map)) {}

  Module module_;
  SourceMap map_;
};

/// True if the bytes start as an `.elc` file of any version does, which no Lua source can.
bool looks_like_elc(std::string_view bytes);

/// A listing with a line for each instruction.
std::string disassemble(const Program& program);

}  // namespace arbiter::echolua::elc
