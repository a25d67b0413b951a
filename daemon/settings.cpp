#include "daemon/settings.h"

#include <toml++/toml.h>

#include "engine/codec/fields.h"
#include "engine/diagnostics/diagnostic.h"
#include "host/files.h"

namespace arbiter::daemon {
namespace {

constexpr size_t kMaxConfigBytes = size_t{1} << 20;

/// So that the file is checked as a genesis is. No setting is a float or a date.
codec::Value to_value(const toml::node& node) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* number = node.as_integer()) return number->get();
  if (const auto* flag = node.as_boolean()) return flag->get();
  if (const auto* array = node.as_array()) {
    codec::List items;
    for (const toml::node& item : *array) items.push_back(to_value(item));
    return items;
  }
  if (const auto* table = node.as_table()) {
    codec::Map fields;
    for (const auto& [name, value] : *table) fields.set(name.str(), to_value(value));
    return fields;
  }
  return codec::Decimal{"0.5"};
}

Result<Settings> parse_config(std::string_view text, const std::filesystem::path& folder) {
  codec::Value document;
  try {
    document = to_value(toml::parse(text));
  } catch (const toml::parse_error& failure) {
    return invalid("line {}, column {}: {}", failure.source().begin.line,
                   failure.source().begin.column, diagnostics::printable(failure.description()));
  }

  codec::FieldReader fields(document);
  const auto path = [&](std::string_view name) {
    fields.require(name);
    const std::string value = fields.text(name).value_or("");
    if (value.empty() || value.find('\0') != std::string::npos)
      fields.fail(name, "expected a path");
    return folder / value;
  };
  Settings settings{.genesis = path("genesis"), .key = path("key"), .data = path("data")};
  settings.listen = fields.text("listen").value_or(settings.listen);
  if (const auto address = host::Address::parse(settings.listen); !address) {
    fields.fail("listen", address.error().message);
  }
  settings.insecure_listen = fields.boolean("insecure_listen").value_or(false);
  settings.queue_limit =
      fields.integer("queue_limit", 1, kMaxQueueLimit).value_or(kDefaultQueueLimit);
  settings.log_level = fields.text("log_level").value_or(settings.log_level);
  ARBITER_TRY(fields.finish());
  return settings;
}

}  // namespace

Result<Settings> read_config_file(const std::filesystem::path& path) {
  ARBITER_ASSIGN(const std::string text, host::read_text_file(path, kMaxConfigBytes));
  Result<Settings> settings = parse_config(text, path.parent_path());
  if (!settings) return settings.error().at(host::display_name(path));
  return settings;
}

}  // namespace arbiter::daemon
