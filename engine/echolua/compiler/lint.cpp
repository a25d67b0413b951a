#include "engine/echolua/compiler/lint.h"

#include <algorithm>
#include <array>
#include <span>
#include <vector>

#include <fmt/core.h>

#include "engine/echolua/numbers/number_text.h"

namespace arbiter::echolua::compiler {
namespace {

using Kind = Expression::Kind;

struct Ban {
  std::string_view name;
  std::string_view help;
};

constexpr std::string_view kOneChunk = "a fold is one chunk: put the code in this file";
constexpr std::string_view kRandom = "use `rng(seed)`, which gives every verifier the same numbers";
constexpr std::string_view kInexact =
    "a fold has only exact arithmetic: use `math.sqrt`, `^` with a whole exponent, or a table of "
    "values; or work it out before the event is sent";

constexpr auto kBannedGlobals = std::to_array<Ban>({
    {"pairs", "use `dpairs(t)`, which goes in the order of the keys, or `ipairs(t)` for a list"},
    {"next", "use `dpairs(t)` or `dkeys(t)`; `#dkeys(t) == 0` tells if a table is empty"},
    {"coroutine", "keep the progress in the fold's state, or use a closure as an iterator"},
    {"os", "a fold has no clock or environment: use `entry.time_ms`"},
    {"io", "a fold reads only its entries: return results in the state, and trace with `print`"},
    {"debug", "trace with `print`; every error has a traceback already"},
    {"package", kOneChunk},
    {"require", kOneChunk},
    {"load", kOneChunk},
    {"loadfile", kOneChunk},
    {"dofile", kOneChunk},
    {"collectgarbage", "remove it: memory is collected by itself, and fuel bounds it"},
    {"sys", "a fold has no effects: read `entry`, or use the script profile"},
});

constexpr auto kBannedInMath = std::to_array<Ban>({
    {"random", kRandom},
    {"randomseed", kRandom},
    {"sin", kInexact},
    {"cos", kInexact},
    {"tan", kInexact},
    {"asin", kInexact},
    {"acos", kInexact},
    {"atan", kInexact},
    {"exp", kInexact},
    {"log", kInexact},
    {"deg", kInexact},
    {"rad", kInexact},
    {"huge", "a fold has no infinity: use `math.maxinteger` or `math.mininteger`"},
    {"pi", "write the digits that you need, such as 3.14159"},
});

constexpr auto kBannedInString = std::to_array<Ban>({
    {"dump", "a function has no bytes in a fold: keep data, and use `json.encode_canonical`"},
});

/// They would show when the collector runs, so neither profile has them.
constexpr auto kCollectorKeys = std::to_array<Ban>({
    {"__gc", "there are no finalizers: use a <close> variable and `__close`"},
    {"__mode", "there are no weak tables: set a key to nil when it is no longer needed"},
});

constexpr auto kBannedKeys = std::to_array<Ban>({
    {"__pairs", "use `dpairs(t)`, or write a function that returns an iterator"},
});

constexpr auto kLibrary = std::to_array<std::string_view>(
    {"assert",  "error",   "getmetatable", "ipairs",   "pcall",        "print",    "rawequal",
     "rawget",  "rawlen",  "rawset",       "select",   "setmetatable", "tonumber", "tostring",
     "type",    "xpcall",  "_G",           "_VERSION", "genlt",        "dpairs",   "dkeys",
     "dvalues", "dsort",   "string",       "table",    "math",         "utf8",     "json",
     "set",     "counter", "rng",          "hash"});

/// How many steps of `_G._G` or `local m = math` are followed. It keeps the work linear.
constexpr int kMaxHops = 8;

const Ban* find_ban(std::span<const Ban> bans, std::string_view name) {
  const auto found = std::ranges::find(bans, name, &Ban::name);
  return found == bans.end() ? nullptr : &*found;
}

class Linter {
 public:
  Linter(const Tree& tree, Report& report) : tree_(tree), report_(report) {}

  void run() {
    const bool is_fold = tree_.profile == Profile::kFold;
    if (is_fold) {
      find_assigned_globals();
      for (const Span numeral : tree_.numerals) check_numeral(numeral);
    }
    for (const Expression& node : tree_.expressions) {
      if (node.kind == Kind::kField) {
        check_key(*node.left);
      } else if (node.kind == Kind::kIndex || (node.kind == Kind::kCall && node.right != nullptr)) {
        check_key(*node.right);
        if (is_fold) check_access(node);
      }
    }
  }

 private:
  /// Whether `node` is certain to give the global `name`. The table of globals goes by `_G`.
  bool is_global(const Expression& node, std::string_view name, int hops = kMaxHops) const {
    if (hops == 0) return false;
    if (node.kind == Kind::kVariable) {
      const Variable& variable = *node.variable;
      if (&variable == &tree_.variables.front()) return name == "_G";
      return !variable.is_assigned && variable.initial != nullptr &&
             is_global(*variable.initial, name, hops - 1);
    }
    if (node.kind != Kind::kIndex) return false;
    const std::string* key = tree_.string_of(*node.right);
    return key != nullptr && *key == name && is_global(*node.left, "_G", hops - 1);
  }

  void find_assigned_globals() {
    is_assigned_global_.resize(tree_.constants.size());
    for (const Expression& node : tree_.expressions) {
      if (node.is_target && node.kind == Kind::kIndex && node.right->kind == Kind::kConstant &&
          is_global(*node.left, "_G")) {
        is_assigned_global_[static_cast<size_t>(node.right->constant)] = true;
      }
    }
  }

  void check_numeral(Span span) {
    const std::string_view text = tree_.text(span);
    const auto canonical = numbers::canonical_literal(text);
    if (!canonical) {
      report_.error(span, "a fold cannot hold the number " + quoted(text),
                    "whole numbers have 64 bits, and a number with a fraction is below 2147483648; "
                    "use a larger unit\nfor the least integer, write `math.mininteger`");
    } else if (*canonical != text) {
      report_.error(span, fmt::format("the number {} is not in canonical form", quoted(text)),
                    "write " + *canonical);
    }
  }

  void check_key(const Expression& key) {
    const std::string* name = tree_.string_of(key);
    if (name == nullptr) return;
    if (tree_.profile == Profile::kFold) {
      refuse_if_banned(kCollectorKeys, "", *name, key.span);
      refuse_if_banned(kBannedKeys, "", *name, key.span);
    } else if (const Ban* ban = find_ban(kCollectorKeys, *name)) {
      report_.add(Severity::kWarning, key.span,
                  fmt::format("a metatable with '{}' fails at run time", *name),
                  std::string(ban->help));
    }
  }

  /// Of `left[right]` or `left:right()`.
  void check_access(const Expression& node) {
    const std::string* name = tree_.string_of(*node.right);
    if (name == nullptr) return;
    if (is_global(*node.left, "_G")) {
      check_global(node, *name);
    } else if (is_global(*node.left, "math")) {
      refuse_if_banned(kBannedInMath, "math.", *name, node.span);
    } else if (is_global(*node.left, "string")) {
      refuse_if_banned(kBannedInString, "string.", *name, node.span);
    }
  }

  void check_global(const Expression& node, std::string_view name) {
    if (refuse_if_banned(kBannedGlobals, "", name, node.span)) return;
    if (name == "rng") {
      report_.add(Severity::kWarning, node.span, "'rng' is discouraged in a fold",
                  "whoever can choose the seed can choose the numbers, and a caller can steer "
                  "even `rng.seed()`: let nothing of value depend on them");
    } else if (!is_assigned_global_[static_cast<size_t>(node.right->constant)] &&
               std::ranges::find(kLibrary, name) == kLibrary.end()) {
      report_.add(Severity::kWarning, node.span,
                  fmt::format("global {} is never assigned, so it is nil", quoted(name)),
                  name == "unpack"
                      ? "since Lua 5.2 it is `table.unpack`"
                      : "check its spelling, or declare it with `local` before this line");
    }
  }

  bool refuse_if_banned(std::span<const Ban> bans, std::string_view prefix, std::string_view name,
                        Span span) {
    const Ban* ban = find_ban(bans, name);
    if (ban == nullptr) return false;
    report_.error(span, fmt::format("'{}{}' is not allowed in a fold", prefix, name),
                  std::string(ban->help));
    return true;
  }

  const Tree& tree_;
  Report& report_;
  std::vector<bool> is_assigned_global_;  ///< By the id of its name.
};

}  // namespace

void lint(const Tree& tree, Report& report) {
  Linter(tree, report).run();
}

}  // namespace arbiter::echolua::compiler
