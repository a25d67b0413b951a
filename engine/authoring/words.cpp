#include "engine/authoring/words.h"

#include <algorithm>

#include "engine/kappa/lexer.h"

namespace arbiter::authoring {
namespace {

using kappa::Expr;
using kappa::Token;
using Role = Word::Role;

/// Keywords are known by their place, so the tree must say which tokens are names.
class WordMarker {
 public:
  explicit WordMarker(std::string_view source) {
    kappa::Report report;
    tokens_ = kappa::tokenize(source, report);
    uint32_t end = 0;
    for (const Token& token : tokens_) {
      words_.push_back({token.text, source.substr(end, token.span.begin - end)});
      end = token.span.end;
    }
    words_.back().role = Role::kEnd;
    is_name_.resize(words_.size());
  }

  std::vector<Word> mark(const kappa::Module& module) {
    for (const kappa::Declaration& declaration : module.declarations) {
      const size_t name = index_at(declaration.name_span.begin);
      words_[name - 1].role = Role::kDeclaration;
      is_name_[name] = true;
      mark_names(declaration.value);
    }
    for (const kappa::Rule& rule : module.rules) mark_rule(rule);
    for (size_t i = 1; i + 1 < words_.size(); ++i) mark_spacing(i);
    return std::move(words_);
  }

 private:
  size_t index_at(uint32_t offset) const {
    return std::partition_point(tokens_.begin(), tokens_.end(),
                                [&](const Token& token) { return token.span.begin < offset; }) -
           tokens_.begin();
  }

  void mark_names(const Expr& whole) {
    kappa::for_each_part(whole, [&](const Expr& expr) {
      size_t at = index_at(expr.span.begin);
      if (!expr.label.empty()) words_[at - 1].is_glued = words_[at].is_glued = true;
      if (expr.path.empty()) return;
      while (words_[at].text == "(") ++at;
      is_name_[at++] = true;
      for (size_t part = 1; part < expr.path.size(); ++part) {
        for (const size_t end = at + (words_[at].text == "." ? 2 : 3); at < end; ++at) {
          is_name_[at] = words_[at].is_glued = true;
        }
      }
      if (expr.kind == Expr::Kind::kCall) words_[at].is_glued = true;
    });
  }

  void mark_rule(const kappa::Rule& rule) {
    const size_t name = index_at(rule.name_span.begin);
    is_name_[name] = true;
    words_[name - 1].role = Role::kRule;
    words_[name + 2].role = Role::kSection;
    words_[name + 4].role = Role::kItem;
    for (const Expr& term : rule.terms) {
      mark_names(term);
      if (&term != &rule.terms[0]) words_[index_at(term.span.begin) - 1].role = Role::kItem;
    }
    size_t at = index_at(rule.terms.back().span.end);
    words_[at].role = Role::kSection;
    words_[at].is_crowded = rule.effects.size() > 1;
    words_[at + 2].role = Role::kItem;
    for (const Expr& effect : rule.effects) {
      mark_names(effect);
      words_[index_at(effect.span.begin)].role = Role::kItem;
    }
    if (rule.denial) mark_names(*rule.denial);
    while (words_[at].text != "}") ++at;
    words_[at].role = Role::kRuleEnd;
  }

  bool is(size_t at, std::initializer_list<std::string_view> choices) const {
    return !is_name_[at] &&
           std::find(choices.begin(), choices.end(), words_[at].text) != choices.end();
  }

  bool ends_operand(size_t at) const {
    return is_name_[at] || tokens_[at].kind == Token::Kind::kInteger ||
           tokens_[at].kind == Token::Kind::kString || is(at, {")", "]", "true", "false", "text"});
  }

  void mark_spacing(size_t at) {
    Word& word = words_[at];
    for (const auto& [capitals, plain] : {std::pair("AND", "and"), {"OR", "or"}, {"NOT", "not"}}) {
      if (is(at, {capitals}) && words_[at + 1].text != "=") word.text = plain;
    }
    const bool follows_sign = is(at - 1, {"-"}) && !ends_operand(at - 2);
    const bool closes = is(at, {")", "]"});
    const bool follows_opener = is(at - 1, {"(", "["});
    const std::string_view last = words_[at - 1].text;
    word.depth = words_[at - 1].depth + (last == "(" || last == "[" ? 1 : 0) -
                 (last == ")" || last == "]" ? 1 : 0);
    word.is_glued = word.is_glued || closes || follows_opener || follows_sign ||
                    is(at, {",", ":"}) || (is(at - 1, {"decimal"}) && word.text == "(");
    word.may_wrap = !closes && (is(at, {"and", "or", "then", "else"}) || is(at - 1, {","}));
    word.may_break = word.may_wrap || closes || follows_opener ||
                     (is(at, {"+", "-", "*", "/", "%"}) && ends_operand(at - 1));
  }

  std::vector<Token> tokens_;
  std::vector<Word> words_;
  std::vector<bool> is_name_;  ///< Or any other part of a path.
};

}  // namespace

std::vector<Word> words_of(std::string_view source, const kappa::Module& module) {
  return WordMarker(source).mark(module);
}

}  // namespace arbiter::authoring
