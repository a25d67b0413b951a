#include <cstdio>

#include <CLI/CLI.hpp>
#include <syslog.h>

#include "daemon/data_command_line.h"
#include "daemon/log/log.h"
#include "daemon/log/systemd.h"
#include "daemon/run.h"

namespace {

constexpr int kFailed = 1;
constexpr int kBadInput = 2;

int report(const arbiter::Error& failure) {
  using arbiter::ErrorCode;
  // Diagnostics come with their own file name and line ends.
  const bool is_rendered = failure.message.ends_with('\n');
  if (arbiter::daemon::log_is_json()) {
    arbiter::daemon::log_error(failure.message);
  } else {
    const std::string text = is_rendered ? failure.message : "arbiterd: " + failure.message + "\n";
    std::fputs(arbiter::daemon::with_priority(LOG_ERR, text).c_str(), stderr);
  }
  return failure.code == ErrorCode::kIo || failure.code == ErrorCode::kCorrupt ? kFailed
                                                                               : kBadInput;
}

struct ConfigFlags {
  std::string path;
  bool only_validates = false;
  bool start_log = false;
  std::optional<std::string> join;
};

/// Gives `--config`.
CLI::Option* add_config_flags(CLI::App& app, ConfigFlags& flags) {
  CLI::Option* config = app.add_option("--config", flags.path,
                                       "Run as this TOML file says; `arbiter init` writes one")
                            ->type_name("FILE");
  app.add_flag("--validate", flags.only_validates,
               "Only check the settings and the files that they name; the arbiter may run")
      ->needs(config);
  app.add_option("--join", flags.join,
                 "Set the data aside, and start from a certified snapshot of this arbiter")
      ->type_name("HOST:PORT")
      ->needs(config);
  app.add_flag("--start-log", flags.start_log,
               "Where etcd has no log, start one that goes on from our last round")
      ->needs(config);
  return config;
}

arbiter::Status run_from_config(const ConfigFlags& flags) {
  if (flags.path.empty()) return arbiter::invalid("give --dev or --config FILE; --help says more");
  ARBITER_ASSIGN(arbiter::daemon::Settings settings, arbiter::daemon::read_config_file(flags.path));
  settings.start_log = flags.start_log;
  if (flags.join) {
    const auto address = arbiter::host::Address::parse(*flags.join);
    if (!address) return address.error().at("--join");
    settings.join = *address;
  }
  if (!flags.only_validates) return arbiter::daemon::run(settings);
  ARBITER_TRY(arbiter::daemon::validate(settings));
  std::puts("the settings are valid");
  return {};
}

void add_size_flags(CLI::App& app, CLI::Option* dev, arbiter::daemon::Settings& settings) {
  const auto add = [&](const char* name, auto& value, const char* help, CLI::Range range) {
    app.add_option(name, value, help)
        ->capture_default_str()
        ->type_name("N")
        ->check(range.description(""))
        ->needs(dev);
  };
  add("--queue-limit", settings.queue_limit, "How many requests may wait for an answer",
      CLI::Range(int64_t{1}, arbiter::daemon::kMaxQueueLimit));
  add("--memory-mb", settings.memory.megabytes, "The memory to stay within",
      CLI::Range(arbiter::storage::kLeastMemoryMb, arbiter::storage::kMostMemoryMb));
  add("--min-free-mb", settings.upkeep.min_free_mb, "Refuse requests with less free",
      CLI::Range(int64_t{0}, arbiter::daemon::kMaxMinFreeMb));
}

std::string flag_of(const arbiter::daemon::FairSetting& setting) {
  std::string flag = std::string("--") + setting.name;
  std::replace(flag.begin(), flag.end(), '_', '-');
  return flag;
}

void add_limit_flags(CLI::App& app, CLI::Option* dev, arbiter::daemon::FairLimits& limits) {
  limits = arbiter::daemon::FairLimits::of_a_trial();
  for (const arbiter::daemon::FairSetting& setting : arbiter::daemon::kFairSettings) {
    app.add_option(flag_of(setting), limits.*setting.value, setting.help)
        ->default_str(setting.rate == nullptr ? std::to_string(limits.*setting.value) : "")
        ->type_name("N")
        ->check(CLI::Range(setting.least, setting.most).description(""))
        ->group("Limits, where a rate of 0 is none")
        ->needs(dev);
  }
}

void fill_in_limits(const CLI::App& app, arbiter::daemon::FairLimits& limits) {
  for (const arbiter::daemon::FairSetting& setting : arbiter::daemon::kFairSettings) {
    if (app.count(flag_of(setting)) == 0) limits.*setting.value = setting.default_among(limits);
  }
}

int exit_status(const arbiter::Status& outcome) {
  return outcome ? 0 : report(outcome.error());
}

}  // namespace

int main(int argc, char** argv) {
  using arbiter::daemon::Settings;
  Settings settings;
  ConfigFlags config;
  std::string rules;
  std::string genesis;
  std::string http_listen;
  std::string data = settings.data;
  std::string retention = "forever";

  CLI::App app("Decides requests by κ rules, records them, and answers with signed receipts.",
               "arbiterd");
  app.footer("Example:\n  arbiterd --dev --rules rules.kappa");
  app.set_version_flag("--version", "arbiterd " ARBITERD_VERSION);
  CLI::Option* dev =
      app.add_flag("--dev", settings.dev, "Run one arbiter, which makes its own key and genesis");
  CLI::Option* from_config = add_config_flags(app, config)->excludes(dev);
  const auto add_text = [&](const char* name, std::string& value, const char* kind,
                            const char* help) {
    app.add_option(name, value, help)
        ->type_name(kind)
        ->capture_default_str()
        ->needs(dev)
        ->check([](const std::string& given) { return given.empty() ? "it is empty" : ""; });
  };
  add_text("--rules", rules, "FILE",
           "The κ rules. An edit of the file takes effect as a new version");
  add_text("--genesis", genesis, "FILE",
           "A draft genesis: opening state, mode, epoch length, decay rates");
  add_text("--data", data, "DIR", "Where the key, the genesis and the ledger are kept");
  add_text("--listen", settings.listen, "HOST:PORT", "The gRPC address; port 0 takes a free one");
  add_text("--http-listen", http_listen, "HOST:PORT",
           "The HTTP address, or `off`. By default the gRPC port plus 100");
  add_text("--log-level", settings.log_level, "LEVEL", "info, warning or error");
  add_text("--log-format", settings.log_format, "FORMAT", "text or json");
  app.add_flag("--insecure-listen", settings.insecure_listen, "Allow an address beyond loopback")
      ->needs(dev);
  add_text("--retention", retention, "AGE", "How long rounds are kept, such as 90d");
  add_size_flags(app, dev, settings);
  add_limit_flags(app, dev, settings.limits);
  arbiter::daemon::DataCommandLine data_commands(app, {dev, from_config});
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& failure) {
    if (*from_config && failure.get_name() == "RequiresError")
      return report(arbiter::invalid("{}; with --config, set it in that file", failure.what()));
    return app.exit(failure) == 0 ? 0 : kBadInput;
  }

  if (data_commands.is_given()) return exit_status(data_commands.run());
  if (settings.dev) {
    const auto retention_ms = arbiter::daemon::parse_retention(retention);
    if (!retention_ms) return report(retention_ms.error().at("--retention"));
    settings.upkeep.retention_ms = *retention_ms;
    fill_in_limits(app, settings.limits);
    settings.rules = rules;
    settings.genesis = genesis;
    settings.data = data;
    if (http_listen != "off") settings.http.emplace();
    if (settings.http && !http_listen.empty()) {
      const auto address = arbiter::host::Address::parse(http_listen);
      if (!address) return report(address.error().at("--http-listen"));
      settings.http->listen = *address;
    }
    return exit_status(arbiter::daemon::run(settings));
  }
  return exit_status(run_from_config(config));
}
