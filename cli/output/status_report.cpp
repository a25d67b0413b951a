#include "cli/output/status_report.h"

#include "cli/output/readable.h"

namespace arbiter::cli {
namespace {

constexpr size_t kShownKeyDigits = 16;

std::string readable_peers(const codec::List& peers) {
  std::vector<Row> rows = {
      {"NAME", "KEY", "ADDRESS", "KIND", "LINK", "ROUND", "CERTIFIED", "DIFFERS", "DETAIL"}};
  for (const codec::Value& peer : peers) {
    const auto cell = [&](std::string_view name) {
      const std::string text = readable(*peer.map()->find(name));
      return text.empty() ? "-" : text;
    };
    const auto is = [&](std::string_view name) { return *peer.map()->find(name)->boolean(); };
    rows.push_back({cell("name"), cell("public_key").substr(0, kShownKeyDigits), cell("address"),
                    is("is_arbiter") ? "arbiter" : "other", is("connected") ? "up" : "down",
                    cell("round_id"), cell("certified_round_id"), cell("differs"), cell("detail")});
  }
  return "Peers:\n" + readable_table(rows);
}

std::string readable_divergence(const codec::Map& divergence) {
  const std::string bundle = readable(*divergence.find("bundle"));
  return fmt::format(
      "Diverged in round {}:\n{}{}", readable(*divergence.find("round_id")),
      readable_block(*divergence.find("text")->text()),
      bundle.empty() ? "" : "\nTo run it again, on the daemon's machine: arbiter replay " + bundle);
}

}  // namespace

std::string readable_status(const Record& status) {
  Record plain;
  std::string sections;
  for (const auto& [name, value] : status) {
    if (name == "peers") {
      if (!value.list()->empty()) sections += "\n\n" + readable_peers(*value.list());
    } else if (name == "divergence") {
      if (!value.is_null()) sections += "\n\n" + readable_divergence(*value.map());
    } else {
      plain.emplace_back(name, value);
    }
  }
  return readable(plain) + sections;
}

}  // namespace arbiter::cli
