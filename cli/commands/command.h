#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "cli/client/client_options.h"
#include "cli/output/exit_status.h"

/// Commands as plain data, so that only command_line.cpp pays for the parser's headers.
namespace arbiter::cli {

/// What every command takes, before its name or after it.
struct GlobalOptions {
  bool json = false;
  ClientOptions client;
};

/// A positional argument that may start with `-`. It must be a command's only one.
struct Expression {
  std::string text;
};

struct Parameter {
  /// `--name VALUE`, `--flag`, or `NAME` for a positional argument.
  std::string usage;
  std::string help;
  /// A `std::string` and a positional `uint64_t` must be given. A vector takes any count.
  std::variant<bool*, std::string*, std::optional<std::string>*, uint64_t*,
               std::optional<uint64_t>*, std::vector<std::string>*, Expression*>
      target;
};

struct Command {
  std::string name;
  std::string summary;
  std::vector<std::string> examples;
  bool uses_daemon = false;
  std::vector<Parameter> parameters;
  /// Owns what the parameters point to. Empty for a mere group.
  std::function<Result<ExitStatus>(const GlobalOptions&)> run;
  std::vector<Command> subcommands;
};

/// A `Command::run` that keeps `options` alive.
template <typename Options>
auto run_with(std::shared_ptr<Options> options,
              Result<ExitStatus> (*run)(const Options&, const GlobalOptions&)) {
  return [options = std::move(options), run](const GlobalOptions& global) {
    return run(*options, global);
  };
}

}  // namespace arbiter::cli
