#pragma once

#include <string_view>
#include <vector>

#include "engine/kappa/syntax.h"

namespace arbiter::authoring {

/// A token, with what the formatter must know of its place.
struct Word {
  enum class Role : uint8_t {
    kInner,
    kDeclaration,  ///< `const` or `curve`.
    kRule,         ///< `rule` or `forbid`.
    kSection,      ///< `guard` or `effects`.
    kItem,         ///< The start of a term or an effect, with any `and`.
    kRuleEnd,
    kEnd,
  };

  std::string_view text;
  std::string_view gap;  ///< The space and comments before it.
  Role role = Role::kInner;
  int depth = 0;            ///< The brackets that are open before it.
  bool is_glued = false;    ///< No space comes before it.
  bool may_break = false;   ///< The author may start a line with it.
  bool may_wrap = false;    ///< So may the formatter.
  bool is_crowded = false;  ///< A kSection with more than one effect.
};

/// `module` is `source`, parsed without errors and not resolved. The last word is kEnd.
std::vector<Word> words_of(std::string_view source, const kappa::Module& module);

}  // namespace arbiter::authoring
