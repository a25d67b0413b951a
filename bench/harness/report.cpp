#include "bench/harness/report.h"

#include <cmath>

#include <fmt/core.h>

namespace arbiter::bench {
namespace {

constexpr std::string_view kRow = "  {:<40}{:>13}{:>13}{:>9}{}\n";

std::string quantity(double value, std::string_view unit) {
  const int decimals = value >= 100 ? 0 : value >= 10 ? 1 : 2;
  return fmt::format("{:.{}f} {}", value, decimals, unit);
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

}  // namespace

bool Figure::misses_target() const {
  if (!target) return false;
  if (target->kind == Target::Kind::kValueUnder) return value >= target->bound;
  return target->kind == Target::Kind::kRatioAtLeast ? ratio() < target->bound
                                                     : ratio() > target->bound;
}

std::string Report::to_table() const {
  std::string table = fmt::format(kRow, "", subject, peer, "ratio", "  target");
  for (const Figure& figure : figures) {
    table += fmt::format(kRow, figure.name, quantity(figure.value, figure.unit),
                         quantity(figure.peer, figure.unit), fmt::format("{:.2f}x", figure.ratio()),
                         verdict(figure));
  }
  return table;
}

Figure geometric_mean(const std::vector<Figure>& figures, std::string name) {
  Figure mean{std::move(name), "/s", 1, 1};
  for (const Figure& figure : figures) {
    mean.value *= std::pow(figure.value, 1.0 / static_cast<double>(figures.size()));
    mean.peer *= std::pow(figure.peer, 1.0 / static_cast<double>(figures.size()));
  }
  return mean;
}

}  // namespace arbiter::bench
