#pragma once

#include <cstdio>

#include <CLI/CLI.hpp>

#include "daemon/settings.h"
#include "daemon/upkeep/data_commands.h"
#include "engine/codec/json.h"
#include "host/files.h"
#include "host/priority.h"

namespace arbiter::daemon {

/// `check`, `backup` and `restore` on the command line. It is all in this header, so that only
/// main.cpp pays for the parser's.
class DataCommandLine {
 public:
  /// `starts` are the options that run an arbiter.
  DataCommandLine(CLI::App& app, std::vector<CLI::Option*> starts)
      : app_(app), starts_(std::move(starts)) {
    app_.require_subcommand(0, 1);
    check_ = add("check", "Read all of a data folder or a backup, and name what is damaged",
                 "--data arbiter-data");
    backup_ = add("backup", "Copy the data to a new folder and check it; the arbiter may run",
                  "--config arbiterd.toml --to backups/monday");
    add_path(*backup_, "--to", folder_, "DIR", "Where to write; it must not exist")->required();
    restore_ = add("restore", "Put a backup in the place of a stopped arbiter's data",
                   "--config arbiterd.toml --from backups/monday");
    add_path(*restore_, "--from", folder_, "DIR", "From `arbiterd backup`")->required();
  }
  DataCommandLine(const DataCommandLine&) = delete;

  bool is_given() const { return *check_ || *backup_ || *restore_; }

  Status run() const {
    ArbiterFiles files{data_, data_ / "genesis.json", data_ / "arbiter.key"};
    if (!config_.empty()) {
      ARBITER_ASSIGN(const Settings settings, read_config_file(config_));
      files = {settings.data, settings.genesis, settings.key, !settings.peers.empty()};
    }
    if (!*restore_) host::lower_thread_priority();
    ARBITER_ASSIGN(const codec::Map facts, *check_    ? with_advice(check_data(files))
                                           : *backup_ ? back_up(files, folder_)
                                                      : restore(files, folder_));
    std::string text = fmt::format("{} {}\n",
                                   *check_    ? "no damage was found in"
                                   : *backup_ ? "backed up"
                                              : "restored",
                                   host::display_name(files.data));
    for (const auto& [name, value] : facts)
      text += fmt::format("{:<21}{}\n", name, value.text() ? *value.text() : to_json(value));
    if (json_) text = to_json(codec::Value(facts)) + "\n";
    if (std::fputs(text.c_str(), stdout) != EOF && std::fflush(stdout) == 0) return {};
    return Error{ErrorCode::kIo, "it is done, but the report cannot be printed"};
  }

 private:
  static Result<codec::Map> with_advice(Result<codec::Map> checked) {
    if (checked || checked.error().code != ErrorCode::kCorrupt) return checked;
    return Error{ErrorCode::kCorrupt,
                 checked.error().message +
                     "\nNothing is repaired in place: use a sound backup or, in a network, "
                     "start the arbiter with --join."};
  }

  CLI::App* add(const std::string& name, const std::string& summary, const std::string& example) {
    CLI::App* command = app_.add_subcommand(name, summary);
    command->footer(fmt::format("Example:\n  arbiterd {} {}", name, example));
    for (CLI::Option* start : starts_) command->excludes(start);
    CLI::Option* config = add_path(*command, "--config", config_, "FILE", "The arbiter's settings");
    add_path(*command, "--data", data_, "DIR", "Or its data folder (default: arbiter-data)")
        ->excludes(config);
    command->add_flag("--json", json_, "Print one JSON object");
    return command;
  }

  static CLI::Option* add_path(CLI::App& command, const char* name, std::filesystem::path& path,
                               const char* kind, const char* help) {
    return command
        .add_option_function<std::string>(
            name, [&path](const std::string& given) { path = given; }, help)
        ->type_name(kind)
        ->check([](const std::string& given) { return given.empty() ? "it is empty" : ""; });
  }

  CLI::App& app_;
  std::vector<CLI::Option*> starts_;
  CLI::App* check_ = nullptr;
  CLI::App* backup_ = nullptr;
  CLI::App* restore_ = nullptr;
  std::filesystem::path config_;
  std::filesystem::path data_ = Settings().data;
  std::filesystem::path folder_;
  bool json_ = false;
};

}  // namespace arbiter::daemon
