#include "bench/harness/report.h"

#include <cmath>

#include <fmt/core.h>

namespace arbiter::bench {
namespace {

constexpr std::string_view kRow = "  {:<42}{:>13}{:>7}{:>13}{:>7}{:>9}{}\n";

std::string quantity(double value, std::string_view unit) {
  const int decimals = value >= 100 ? 0 : value >= 10 ? 1 : 2;
  return fmt::format("{:.{}f} {}", value, decimals, unit);
}

std::string spread_of(const Measure& measure) {
  return measure.trials > 1 ? fmt::format("±{:.0f}%", 100 * measure.spread()) : "";
}

std::string describe(Target target, std::string_view unit) {
  if (target.kind == Target::Kind::kValueUnder) return fmt::format("< {} {}", target.bound, unit);
  return fmt::format("{} {:.3g}x",
                     target.kind == Target::Kind::kRatioAtLeast ? ">=" : "<=", target.bound);
}

std::string verdict(const Figure& figure) {
  if (!figure.target) return "";
  return fmt::format("  {:<11}{}", describe(*figure.target, figure.unit),
                     figure.misses_target() ? "MISSED" : "met");
}

/// Null where JSON has no such number.
codec::Value json_number(double number) {
  return codec::Value::from_number(fmt::format("{:.6f}", number)).value_or(codec::Value());
}

codec::Map map_of(const Measure& measure) {
  return {{"median", json_number(measure.median)},
          {"min", json_number(measure.least)},
          {"max", json_number(measure.most)},
          {"trials", measure.trials}};
}

std::string_view name_of(Target::Kind kind) {
  if (kind == Target::Kind::kValueUnder) return "value_under";
  return kind == Target::Kind::kRatioAtLeast ? "ratio_at_least" : "ratio_at_most";
}

codec::Map map_of(const Figure& figure) {
  codec::Map map{{"name", figure.name},
                 {"unit", figure.unit},
                 {"value", map_of(figure.value)},
                 {"peer", map_of(figure.peer)},
                 {"ratio", json_number(figure.ratio())}};
  if (figure.target) {
    map.set("target", codec::Map{{"kind", name_of(figure.target->kind)},
                                 {"bound", json_number(figure.target->bound)},
                                 {"met", !figure.misses_target()}});
  }
  return map;
}

Measure geometric_mean_of(const std::vector<Figure>& figures, Measure Figure::*side) {
  const double weight = 1.0 / static_cast<double>(figures.size());
  Measure mean(1);
  for (const Figure& figure : figures) {
    const Measure& each = figure.*side;
    mean = {mean.median * std::pow(each.median, weight), mean.least * std::pow(each.least, weight),
            mean.most * std::pow(each.most, weight), each.trials};
  }
  return mean;
}

}  // namespace

bool Figure::misses_target() const {
  if (!target) return false;
  if (target->kind == Target::Kind::kValueUnder) return value.median >= target->bound;
  return target->kind == Target::Kind::kRatioAtLeast ? ratio() < target->bound
                                                     : ratio() > target->bound;
}

std::string Report::to_table() const {
  std::string table = fmt::format(kRow, "", subject, "", peer, "", "ratio", "  target");
  for (const Figure& figure : figures) {
    table += fmt::format(kRow, figure.name, quantity(figure.value.median, figure.unit),
                         spread_of(figure.value), quantity(figure.peer.median, figure.unit),
                         spread_of(figure.peer), fmt::format("{:.2f}x", figure.ratio()),
                         verdict(figure));
  }
  return table;
}

codec::Map Report::to_map() const {
  codec::List rows;
  for (const Figure& figure : figures) rows.emplace_back(map_of(figure));
  return {{"subject", subject}, {"peer", peer}, {"figures", std::move(rows)}};
}

Figure geometric_mean(const std::vector<Figure>& figures, std::string name) {
  return {std::move(name), "/s", geometric_mean_of(figures, &Figure::value),
          geometric_mean_of(figures, &Figure::peer)};
}

}  // namespace arbiter::bench
