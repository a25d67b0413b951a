#include "cli/commands/commands.h"
#include "cli/documents/key_files.h"
#include "cli/output/console.h"
#include "host/key_file.h"

namespace arbiter::cli {
namespace {

struct KeygenOptions {
  std::string out;
  bool is_arbiter = false;
};

Result<ExitStatus> print_key(const crypto::PublicKey& key, const GlobalOptions& global) {
  ARBITER_TRY(global.json ? print_json({{"public_key", key.hex()}}) : print_line(key.hex()));
  return ExitStatus::kDone;
}

Result<ExitStatus> keygen(const KeygenOptions& options, const GlobalOptions& global) {
  if (options.out.empty() || options.out == "-")
    return invalid("--out must name a file: a secret key is never printed");
  ARBITER_ASSIGN(const crypto::PublicKey key, make_key(options.out, options.is_arbiter));
  return print_key(key, global);
}

Result<ExitStatus> pubkey(const std::string& path, const GlobalOptions& global) {
  ARBITER_ASSIGN(const crypto::SigningKey key, host::read_key_file(path));
  return print_key(key.public_key(), global);
}

}  // namespace

Command keygen_command() {
  const auto options = std::make_shared<KeygenOptions>();
  return {
      .name = "keygen",
      .summary = "Make a secret key, and print its public key",
      .examples = {"arbiter keygen --out alice.key", "arbiter keygen --arbiter --out arbiter.key"},
      .parameters = {{"-o,--out FILE", "Where to write; nothing is overwritten", &options->out},
                     {"--arbiter",
                      "Also make FILE.signed, the record that an arbiter needs to vote",
                      &options->is_arbiter}},
      .run = run_with(options, keygen)};
}

Command pubkey_command() {
  const auto path = std::make_shared<std::string>();
  return {.name = "pubkey",
          .summary = "Print the public key of a key file",
          .examples = {"arbiter pubkey alice.key"},
          .parameters = {{"FILE", "From `arbiter keygen` or `arbiter init`", path.get()}},
          .run = run_with(path, pubkey)};
}

}  // namespace arbiter::cli
