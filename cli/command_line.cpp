#include "cli/command_line.h"

#include <cctype>
#include <charconv>

#include <CLI/CLI.hpp>

#include "cli/commands/interruption.h"
#include "cli/output/console.h"
#include "engine/codec/text.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/address.h"

namespace arbiter::cli {
namespace {

using diagnostics::quote;

/// CLI11 would read `010` as octal and wrap `-1` around.
uint64_t parse_number(const std::string& name, const std::string& text) {
  int64_t number = 0;
  const char* end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data(), end, number);
  if (parsed.ec != std::errc() || parsed.ptr != end || number < 0) {
    throw CLI::ValidationError(name, quote(text) + " is not a whole number from 0 to 2^63 - 1");
  }
  return number;
}

/// CLI11 would split `[1,2]` into two arguments, unless it ends in something else. No argument can
/// hold this character.
constexpr char kBracketGuard = '\0';

std::string guarded_argument(std::string text) {
  if (text.starts_with('[') && text.ends_with(']')) text += kBracketGuard;
  return text;
}

std::string unguarded_argument(std::string text) {
  if (text.ends_with(kBracketGuard)) text.pop_back();
  return text;
}

/// Adds one parameter to a parser, by the type of its target.
struct Binder {
  CLI::App& app;
  std::string name;
  std::string value_name;
  std::string help;

  bool is_positional() const { return !name.starts_with('-'); }

  CLI::Option* add(const std::function<void(const std::string&)>& store) const {
    return app.add_option_function<std::string>(name, store, help)
        ->type_name(value_name)
        ->transform(unguarded_argument);
  }

  void operator()(bool* flag) const {
    app.add_flag_callback(
        name, [flag] { *flag = true; }, help);
  }
  void operator()(std::string* text) const {
    add([text](const std::string& given) { *text = given; })->required();
  }
  void operator()(std::optional<std::string>* text) const {
    add([text](const std::string& given) { *text = given; });
  }
  void operator()(uint64_t* number) const {
    add([number, label = name](const std::string& given) {
      *number = parse_number(label, given);
    })->required(is_positional());
  }
  void operator()(std::optional<uint64_t>* number) const {
    add([number, label = name](const std::string& given) { *number = parse_number(label, given); });
  }
  void operator()(std::vector<std::string>* texts) const {
    app.add_option(name, *texts, help)
        ->type_name(value_name)
        ->allow_extra_args(is_positional())
        ->transform(unguarded_argument);
  }
  /// `-1` looks like an unknown option, so `take_expression` finds it among the extras.
  void operator()(Expression* expression) const {
    add([expression](const std::string& given) { expression->text = given; });
    app.allow_extras();
  }
};

void bind(CLI::App& app, const Parameter& parameter) {
  const size_t space = std::min(parameter.usage.find(' '), parameter.usage.size());
  const std::string value_name =
      parameter.usage.substr(std::min(space + 1, parameter.usage.size()));
  std::visit(Binder{app, parameter.usage.substr(0, space), value_name, parameter.help},
             parameter.target);
}

void bind_client(CLI::App& app, ClientOptions& client) {
  bind(app, {"--addr HOST:PORT",
             fmt::format("The daemon (default: $ARBITER_ADDR, or {})", host::kDefaultAddress),
             &client.address});
  bind(app, {"--timeout SECONDS",
             fmt::format("How long to wait for each reply (default: {})", client.timeout_s),
             &client.timeout_s});
  bind(app, {"--tls", "Use TLS, trusting the system's authorities", &client.tls});
  bind(app,
       {"--tls-ca FILE", "Use TLS, trusting these (default: $ARBITER_TLS_CA)", &client.tls_ca});
  bind(app, {"--tls-cert FILE", "This client's certificate (default: $ARBITER_TLS_CERT)",
             &client.tls_cert});
  bind(app, {"--tls-key FILE", "Its key (default: $ARBITER_TLS_KEY)", &client.tls_key});
}

void describe(CLI::App& app, const Command& command, GlobalOptions& global) {
  for (const Parameter& parameter : command.parameters) bind(app, parameter);
  bind(app, {"--json", "Print one JSON object a line", &global.json});
  if (command.uses_daemon) bind_client(app, global.client);
  std::string footer = command.examples.size() == 1 ? "Example:" : "Examples:";
  for (const std::string& example : command.examples) footer += "\n  " + example;
  app.footer(footer);
  app.require_subcommand(0, 1);
  for (const Command& subcommand : command.subcommands) {
    describe(*app.add_subcommand(subcommand.name, subcommand.summary), subcommand, global);
  }
}

Status take_expression(const CLI::App& app, const Parameter& parameter, Expression& expression) {
  size_t count = app.count(parameter.usage);
  for (const std::string& extra : app.remaining()) {
    if (extra == "--") continue;
    if (extra.starts_with("--") && std::isalpha(static_cast<uint8_t>(extra[2])) != 0) {
      return invalid("unknown option {}", quote(extra));
    }
    expression.text = unguarded_argument(extra);
    ++count;
  }
  if (count != 1) return invalid("give one expression, in quotes, such as '1 + 2'");
  if (codec::find_invalid_utf8(expression.text)) return invalid("the expression is not UTF-8");
  return {};
}

Result<ExitStatus> run_chosen(const CLI::App& app, const Command& command,
                              const GlobalOptions& global, const std::string& parents) {
  for (const Command& subcommand : command.subcommands) {
    const CLI::App& parser = *app.get_subcommand(subcommand.name);
    if (!parser.parsed()) continue;
    return run_chosen(parser, subcommand, global,
                      parents.empty() ? command.name : parents + " " + command.name);
  }
  if (!command.run) {
    print_to_stderr(app.help(parents));
    return ExitStatus::kBadInput;
  }
  for (const Parameter& parameter : command.parameters) {
    if (Expression* const* expression = std::get_if<Expression*>(&parameter.target)) {
      ARBITER_TRY(take_expression(app, parameter, **expression));
    }
  }
  return command.run(global);
}

/// Such as `arbiter rules run`, as far as the parser came.
std::string chosen_path(const CLI::App& app) {
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  return chosen.empty() ? app.get_name() : app.get_name() + " " + chosen_path(*chosen.front());
}

Result<ExitStatus> parse_and_run(const Command& program, std::string_view version, int argc,
                                 const char* const* argv) {
  GlobalOptions global;
  CLI::App app(program.summary, program.name);
  app.set_version_flag("--version", fmt::format("{} {}", program.name, version));
  describe(app, program, global);
  std::vector<std::string> reversed;
  for (int i = argc - 1; i > 0; --i) reversed.push_back(guarded_argument(argv[i]));
  try {
    app.parse(reversed);
  } catch (const CLI::CallForVersion& answer) {
    ARBITER_TRY(print_line(answer.what()));
    return ExitStatus::kDone;
  } catch (const CLI::CallForHelp&) {
    ARBITER_TRY(print(app.help()));
    return ExitStatus::kDone;
  } catch (const CLI::ParseError& failure) {
    return invalid("{}; see `{} --help`", diagnostics::printable(failure.what()), chosen_path(app));
  }
  ARBITER_TRY(check_output_is_open());
  ARBITER_TRY(codec::check_unicode_version());
  return run_chosen(app, program, global, "");
}

}  // namespace

ExitStatus run_command_line(const Command& program, std::string_view version, int argc,
                            const char* const* argv) {
  Result<ExitStatus> status = ExitStatus::kDone;
  try {
    status = parse_and_run(program, version, argc, argv);
  } catch (const std::bad_alloc&) {
    status = error(ErrorCode::kIo, "out of memory");
  }
  if (const Status flushed = flush_output(); status && !flushed) status = flushed.error();
  if (status) return *status;
  print_error(status.error());
  if (is_interrupted()) end_as_interrupted();
  return exit_status_of(status.error());
}

}  // namespace arbiter::cli
