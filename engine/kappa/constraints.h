#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "engine/kappa/ranges.h"

namespace arbiter::kappa {

/// A value for something that guards test: an input, a query, or any other expression.
struct Sample {
  const Expr* subject = nullptr;
  codec::Value value;
};

/// What some literals claim together. Each expression that is compared is taken as an unknown of
/// its own, so claims may seem possible that are not, but never the other way round.
class Constraints {
 public:
  /// The literals are simplified, and none is an `and`, an `or` or an `if`.
  Constraints(std::span<const Literal> literals, Effort& effort);

  bool possible() const { return possible_; }
  /// A guess at values that meet the claims. Requires `possible()`.
  std::vector<Sample> samples();

 private:
  struct Domain {
    const Expr* subject = nullptr;
    Type type = Type::kUnknown;
    std::vector<Literal> tests;  ///< Against constants, or of the subject as a condition.
    std::optional<codec::Value> sample;
  };
  struct Relation {
    const Expr* left = nullptr;
    Operator op = Operator::kEqual;
    const Expr* right = nullptr;
  };

  void add(Literal literal);
  void add_relation(const Relation& relation);
  Domain& domain(const Expr& subject, Type type);
  void note_fields_read(const Expr& expr);
  bool absences_agree() const;

  bool accepts(const Domain& domain, const codec::Value& value);
  bool try_value(Domain& domain, const codec::Value& value);
  // Each looks for a sample, and is false only when there can be none.
  bool choose(Domain& domain);
  bool choose_integer(Domain& domain, Range range);
  bool choose_text(Domain& domain);
  bool adjust(const Relation& relation);

  Effort& effort_;
  Ranges ranges_;
  bool possible_ = true;
  std::map<uint32_t, Domain> domains_;  ///< By meaning.
  std::vector<Relation> relations_;
  std::map<std::pair<uint32_t, uint32_t>, unsigned> ruled_out_;  ///< Less, equal and greater.
  std::vector<const Expr*> present_;
  std::vector<const Expr*> absent_;
};

}  // namespace arbiter::kappa
