#include "daemon/settings.h"

#include <algorithm>

#include <toml++/toml.h>

#include "daemon/log/log.h"
#include "engine/codec/fields.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/files.h"

namespace arbiter::daemon {
namespace {

constexpr size_t kMaxConfigBytes = size_t{1} << 20;
constexpr size_t kMaxAddresses = 512;
/// toml++ bounds the nesting of brackets but not of dotted keys, and walks its tables by recursion.
constexpr int kMaxConfigDots = 8192;

/// So that the file is checked as a genesis is. No setting is a float or a date, or lies deep.
codec::Value to_value(const toml::node& node, int levels_left = 8) {
  if (levels_left == 0) return {};
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* number = node.as_integer()) return number->get();
  if (const auto* flag = node.as_boolean()) return flag->get();
  if (const auto* array = node.as_array()) {
    codec::List items;
    for (const toml::node& item : *array) items.push_back(to_value(item, levels_left - 1));
    return items;
  }
  if (const auto* table = node.as_table()) {
    codec::Map fields;
    for (const auto& [name, value] : *table)
      fields.set(name.str(), to_value(value, levels_left - 1));
    return fields;
  }
  return codec::Decimal{"0.5"};
}

/// A table of the file, with the kinds of value that only settings have.
class Section : public codec::FieldReader {
 public:
  Section(const codec::Value& table, std::string name, std::filesystem::path folder)
      : FieldReader(table, std::move(name)), folder_(std::move(folder)) {}

  /// Empty when absent.
  std::filesystem::path path(std::string_view name) {
    const std::optional<std::string> value = text(name);
    if (!value) return {};
    if (value->empty() || value->find('\0') != std::string::npos) fail(name, "expected a path");
    return folder_ / *value;
  }

  /// With `keys`, each may be `PUBLIC_KEY@HOST:PORT`.
  std::vector<host::Address> addresses(std::string_view name,
                                       std::map<std::string, crypto::PublicKey>* keys = nullptr) {
    std::vector<host::Address> found;
    const codec::List* items = list(name);
    if (items == nullptr) return found;
    if (items->size() > kMaxAddresses) fail(name, fmt::format("the limit is {}", kMaxAddresses));
    for (const codec::Value& item : *items) {
      std::string text = item.text() != nullptr ? *item.text() : codec::to_json(item);
      std::optional<crypto::PublicKey> key;
      if (const size_t at = text.find('@'); keys != nullptr && at != std::string::npos) {
        key = crypto::PublicKey::from_hex(text.substr(0, at));
        if (!key) fail(name, "expected a public key of 64 lower-case hex digits before the @");
        text.erase(0, at + 1);
      }
      const auto address = host::Address::parse(text);
      address ? found.push_back(*address) : fail(name, address.error().message);
      if (address && key) (*keys)[address->text()] = *key;
    }
    return found;
  }

  host::TlsFiles tls_files() { return {path("ca"), path("cert"), path("key")}; }

 private:
  std::filesystem::path folder_;
};

Result<ServerTls> read_server_tls(Section fields) {
  const host::TlsFiles files = fields.tls_files();
  ServerTls tls{.requires_client_certificates =
                    fields.boolean("require_client_cert").value_or(false)};
  fields.require("cert");
  fields.require("key");
  if (tls.requires_client_certificates) fields.require("ca");
  ARBITER_TRY(fields.finish());
  ARBITER_ASSIGN(tls.certificates, Certificates::read(files));
  return tls;
}

Result<EtcdSettings> read_etcd(Section fields) {
  EtcdSettings etcd{.endpoints = fields.addresses("endpoints")};
  if (etcd.endpoints.empty()) fields.fail("endpoints", "expected a list of one HOST:PORT or more");
  etcd.prefix = fields.text("prefix").value_or(etcd.prefix);
  if (!etcd.prefix.ends_with('/')) fields.fail("prefix", "it must end with /");
  etcd.compact = fields.boolean("compact").value_or(etcd.compact);
  const host::TlsFiles files = fields.tls_files();
  const bool has_files = !files.ca.empty() || !files.cert.empty() || !files.key.empty();
  const bool uses_tls = fields.boolean("tls").value_or(has_files);
  if (has_files && !uses_tls) fields.fail("tls", "it is false, but certificates are given");
  etcd.user = fields.text("user").value_or("");
  const std::filesystem::path password_file = fields.path("password_file");
  if (etcd.user.empty() != password_file.empty())
    fields.fail("user", "it and password_file go together");
  ARBITER_TRY(fields.finish());

  if (uses_tls) {
    ARBITER_ASSIGN(etcd.tls, Certificates::read(files));
  }
  if (!password_file.empty()) {
    ARBITER_ASSIGN(etcd.password, host::read_secret_file(password_file, kMaxConfigBytes));
    if (etcd.password.ends_with('\n')) etcd.password.pop_back();
  }
  return etcd;
}

Result<HttpSettings> read_http(Section fields) {
  HttpSettings http;
  if (const std::optional<std::string> listen = fields.text("listen")) {
    const auto address = host::Address::parse(*listen);
    if (!address) return address.error().at(fields.path_of("listen"));
    http.listen = *address;
  }
  if (const codec::List* names = fields.list("hosts")) {
    if (names->size() > kMaxAddresses)
      fields.fail("hosts", fmt::format("the limit is {}", kMaxAddresses));
    for (const codec::Value& name : *names) {
      const bool is_name = name.text() != nullptr && host::Address::parse(*name.text() + ":0");
      is_name ? http.hosts.push_back(*name.text())
              : fields.fail("hosts", "expected host names, with no port");
    }
  }
  ARBITER_TRY(fields.finish());
  return http;
}

Result<FairLimits> read_limits(Section fields) {
  FairLimits limits;
  for (const FairSetting& setting : kFairSettings) {
    limits.*setting.value = fields.integer(setting.name, setting.least, setting.most)
                                .value_or(setting.default_among(limits));
  }
  ARBITER_TRY(fields.finish());
  return limits;
}

/// In TOML a line belongs to the last table above it, which catches out those who append one.
Status check_places(const codec::Map& document) {
  for (const FairSetting& setting : kFairSettings) {
    if (document.find(setting.name) != nullptr)
      return invalid("{} belongs under a line [limits]", setting.name);
  }
  for (const auto& [table, fields] : document) {
    if (fields.map() == nullptr) continue;
    for (const char* name :
         {"insecure_listen", "queue_limit", "memory_mb", "log_level", "log_format", "retention",
          "min_free_mb", "max_engine_version", "peers"}) {
      if (fields.map()->find(name) == nullptr) continue;
      return invalid("{} is under [{}], but belongs above the first table", name,
                     diagnostics::printable(table));
    }
  }
  return {};
}

Result<Settings> parse_config(std::string_view text, const std::filesystem::path& folder) {
  if (std::ranges::count(text, '.') > kMaxConfigDots)
    return invalid("it has too many dots; the limit is {}", kMaxConfigDots);
  codec::Value document;
  try {
    document = to_value(toml::parse(text));
  } catch (const toml::parse_error& failure) {
    const bool is_in_text = failure.description().find("string") != std::string_view::npos;
    return invalid("line {}, column {}: {}{}", failure.source().begin.line,
                   failure.source().begin.column, diagnostics::printable(failure.description()),
                   is_in_text ? "" : ". A line is [table], name = 12 or name = \"text\"");
  }
  ARBITER_TRY(check_places(*document.map()));

  Section fields(document, "", folder);
  for (const auto* name : {"genesis", "key", "data"}) fields.require(name);
  Settings settings{
      .genesis = fields.path("genesis"), .key = fields.path("key"), .data = fields.path("data")};
  settings.listen = fields.text("listen").value_or(settings.listen);
  if (const auto address = host::Address::parse(settings.listen); !address) {
    fields.fail("listen", address.error().message);
  }
  settings.insecure_listen = fields.boolean("insecure_listen").value_or(false);
  settings.queue_limit =
      fields.integer("queue_limit", 1, kMaxQueueLimit).value_or(kDefaultQueueLimit);
  settings.memory.megabytes =
      fields.integer("memory_mb", storage::kLeastMemoryMb, storage::kMostMemoryMb)
          .value_or(storage::kDefaultMemoryMb);
  settings.log_level = fields.text("log_level").value_or(settings.log_level);
  settings.log_format = fields.text("log_format").value_or(settings.log_format);
  settings.max_engine_version = static_cast<int>(
      fields.integer("max_engine_version", kappa::kEngineVersion, kappa::kNewestEngineVersion)
          .value_or(kappa::kNewestEngineVersion));
  const auto retention = parse_retention(fields.text("retention").value_or("forever"));
  if (!retention) fields.fail("retention", retention.error().message);
  if (retention) settings.upkeep.retention_ms = *retention;
  settings.upkeep.min_free_mb =
      fields.integer("min_free_mb", 0, kMaxMinFreeMb).value_or(settings.upkeep.min_free_mb);
  settings.peers = fields.addresses("peers", &settings.peer_keys);
  const codec::Value* tls = fields.any("tls");
  const codec::Value* etcd = fields.any("etcd");
  const codec::Value* http = fields.any("http");
  const codec::Value* limits = fields.any("limits");
  ARBITER_TRY(fields.finish());
  ARBITER_TRY(check_log_settings(settings.log_level, settings.log_format));

  if (tls != nullptr) {
    ARBITER_ASSIGN(settings.tls, read_server_tls({*tls, "tls", folder}));
  }
  if (http != nullptr) {
    ARBITER_ASSIGN(settings.http, read_http({*http, "http", folder}));
  }
  if (limits != nullptr) {
    ARBITER_ASSIGN(settings.limits, read_limits({*limits, "limits", folder}));
  }
  if (etcd != nullptr) {
    ARBITER_ASSIGN(settings.etcd, read_etcd({*etcd, "etcd", folder}));
  }
  return settings;
}

}  // namespace

Error as_bad_settings(Error cause) {
  if (cause.code == ErrorCode::kIo) cause.code = ErrorCode::kInvalid;
  return cause;
}

Result<Settings> read_config_file(const std::filesystem::path& path) {
  const Result<std::string> text = host::read_text_file(path, kMaxConfigBytes);
  if (!text) return as_bad_settings(text.error());
  Result<Settings> settings = parse_config(*text, path.parent_path());
  if (!settings) return as_bad_settings(settings.error().at(host::display_name(path)));
  return settings;
}

}  // namespace arbiter::daemon
