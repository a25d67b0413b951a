#pragma once

#include <deque>

#include "engine/kappa/premises.h"
#include "engine/symbolic/path.h"

namespace arbiter::symbolic {

/// What a network holds every request to.
struct RequestLimits {
  int64_t request_bytes = 0;
  int64_t name_bytes = 0;  ///< Of a caller or a tool.
  int64_t time_ms = 0;
  size_t event_nesting = 0;
};

/// A request, and all else that its decision depends on.
struct Scenario {
  std::string caller;
  std::string tool;
  codec::Map event;
  std::string mode = "normal";
  int64_t now_ms = 0;
  int64_t epoch = 0;
  std::vector<kappa::Premise> state;  ///< To be written in this order.
};

inline constexpr int64_t kUsualEpochMs = 86'400'000;

/// The kinds of value that rules can tell apart, plainest first.
enum class Shape : uint8_t { kAbsent, kInteger, kText, kBoolean, kFraction, kList, kObject, kHuge };

struct Field;

/// An integer, a string or a boolean; or, with kUnknown, what a field holds.
struct Term {
  kappa::Type type = kappa::Type::kUnknown;
  Linear number;
  TextId text = 0;
  bool truth = false;
  Field* field = nullptr;

  static Term of_number(Linear value) { return {kappa::Type::kInteger, std::move(value)}; }
  static Term of_text(TextId value) { return {.type = kappa::Type::kText, .text = value}; }
  static Term of_truth(bool value) { return {.type = kappa::Type::kBoolean, .truth = value}; }
};

struct Field {
  unsigned shapes = 0xFF;  ///< A bit for each Shape that it may still have.
  /// A fraction is scaled, and floored. For a list, its length.
  std::optional<Term> value;
  std::optional<kappa::Type> item_type;           ///< kOther when no one type has them all.
  std::vector<std::pair<Term, bool>> candidates;  ///< Looked for in the list, and whether found.
};

/// A request and a state that are unknown until a run looks at them, and then only as far as that.
class World {
 public:
  /// No rule may read a fraction to more than `places`.
  World(Path& path, const RequestLimits& limits, int64_t places);

  Term input(kappa::Expr::Kind kind);
  /// Null when it is absent.
  Field* find(const kappa::Expr& field);
  bool has_shape(Field& field, Shape shape);
  /// Requires that its shape is known.
  const Term& value_of(Field& field);
  /// Requires a fraction.
  Linear scaled(Field& field, int64_t places);
  /// Requires a list that is not empty. Nothing when an item has another type.
  std::optional<bool> contains(Field& list, const Term& item);
  /// What `like` pays for.
  Linear blocks_of(TextId text);

  /// Both have one type. Runs in which they differ come first.
  bool are_equal(const Term& a, const Term& b);

  /// Each name is a text. An error is the reason for a fault.
  Result<Term, kappa::Reason> query(kappa::Callee callee, const std::vector<Term>& arguments);
  /// Steers towards a state in which the effect does not fail.
  void favour(kappa::Callee effect, const std::vector<Term>& arguments);
  void favour_usual_epochs();

  Scenario scenario_of(const Model& model) const;

 private:
  struct Cell {
    /// kGet stands for kLabel too, and kRequire for whether a fold has settled.
    kappa::Callee query = kappa::Callee::kGet;
    std::vector<Term> arguments;
    Term value;
    std::optional<TextId> label;  ///< Of a kGet or a kFold: the string that is there instead.
  };

  Cell& cell(kappa::Callee query, const std::vector<Term>& arguments);
  TextId unknown_text(std::string_view usual);
  codec::Value build(const Field& field, const Model& model) const;

  Path& path_;
  RequestLimits limits_;
  int64_t places_;
  std::map<kappa::Expr::Kind, Term> inputs_;
  std::map<std::vector<std::string>, Field> fields_;
  std::map<TextId, Linear> blocks_;
  std::deque<Cell> cells_;
};

}  // namespace arbiter::symbolic
