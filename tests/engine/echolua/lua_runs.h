#pragma once

#include <optional>
#include <string>
#include <string_view>

#include <gtest/gtest.h>

#include "engine/echolua/compiler/compiler.h"
#include "engine/echolua/script.h"

namespace arbiter::echolua {

inline elc::Program compiled(std::string_view source, Profile profile = Profile::kFold,
                             std::string_view name = "test.lua") {
  compiler::Compilation compilation = compiler::compile(source, name, profile);
  if (!compilation.program) {
    throw std::runtime_error(diagnostics::render(compilation.diagnostics, name, source));
  }
  return *std::move(compilation.program);
}

struct FinishedRun {
  std::string output;
  std::optional<vm::Failure> failure;
  uint64_t fuel_used = 0;
};

/// For a program that does not call `sys`.
inline FinishedRun run_to_end(const elc::Program& program, ScriptOptions options = {}) {
  FinishedRun run;
  options.print = [&](std::string_view line) {
    run.output.append(line).push_back('\n');
    return true;
  };
  Script script(program, std::move(options));
  const Script::Event event = script.start();
  EXPECT_FALSE(std::holds_alternative<HostCall>(event));
  if (const auto* failure = std::get_if<vm::Failure>(&event)) run.failure = *failure;
  run.fuel_used = script.fuel_used();
  return run;
}

}  // namespace arbiter::echolua
