#pragma once

#include <optional>
#include <string>
#include <vector>

namespace arbiter::cli::input {

/// What the command line says of the requests, unchecked.
struct RequestOptions {
  std::optional<std::string> file;
  std::vector<std::string> fields;  ///< The `name=value` arguments of a single request.
  std::vector<std::string> set;
  std::optional<std::string> caller_field;
  std::optional<std::string> id;
  std::optional<std::string> id_field;
  std::optional<std::string> id_prefix;
  std::optional<std::string> rule_version;
  std::optional<std::string> decimal_mark;
  bool is_signed = false;   ///< Then a request with no caller is the key's.
  bool takes_time = false;  ///< Only an offline run lets a request say when it happens.
};

}  // namespace arbiter::cli::input
