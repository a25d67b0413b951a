#pragma once

#include <cstdint>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "engine/kotodama/syntax/lexer.h"
#include "engine/kotodama/syntax/report.h"
#include "engine/kotodama/syntax/tree.h"

namespace arbiter::kotodama {

/// Recursive descent. At the first error the tokens end, and the tree is good only for its
/// translations.
class Parser {
 public:
  /// `source` must be UTF-8.
  Parser(std::string_view source, Tree& tree, Report& report)
      : tokens_(tokenise(source, report)), tree_(tree), report_(report) {}

  void parse_file();

 private:
  /// Counts levels towards kMaxNesting while it lives.
  class Nesting {
   public:
    explicit Nesting(Parser& parser) : parser_(parser), outer_depth_(parser.depth_) {}
    Nesting(const Nesting&) = delete;
    Nesting& operator=(const Nesting&) = delete;
    ~Nesting() { parser_.depth_ = outer_depth_; }

    /// False once parsing has failed.
    bool deepen();

   private:
    Parser& parser_;
    uint32_t outer_depth_;
  };

  // Tokens, in statement_parser.cpp. `text` is a symbol, a keyword or a name.
  const Token& peek(size_t ahead = 0) const;
  bool at(std::string_view text, size_t ahead = 0) const { return peek(ahead).text == text; }
  bool at(Token::Kind kind, size_t ahead = 0) const { return peek(ahead).kind == kind; }
  Token take();
  bool accept(std::string_view text);
  void expect(std::string_view text);
  Token expect(Token::Kind kind, std::string_view what);
  Name expect_name(std::string_view what);
  /// Takes `closer` if it is next. A list also ends when parsing has failed.
  bool list_ends(std::string_view closer);
  /// Takes the comma after an item, unless `closer` is next.
  void separate(std::string_view closer);
  Span span_from(Span first) const { return {first.begin, std::max(first.end, previous_.end)}; }
  void refuse(Code code, Span span, std::string message, std::string help = {});
  void refuse_token(std::string_view expected);

  // declaration_parser.cpp
  void contract();
  void declaration(bool in_contract);
  void access_hints(FunctionSyntax& function);
  void function_declaration();
  void struct_declaration();
  void state_declaration();
  std::string word_or_string(std::string_view what);
  TypeSyntax type();
  TypeSyntax& kept_type() { return tree_.types.emplace_back(type()); }
  const Expression* max_len();

  // manifest_parser.cpp
  void meta_block();
  void meta_features(Meta& meta);
  void kotoba_block();
  void trigger_declaration();
  void trigger_filter(TriggerSyntax& trigger);
  uint64_t bounded_number(Code code, std::string_view what, uint64_t least, uint64_t most);

  // statement_parser.cpp
  Statement& start_statement(Statement::Kind kind);
  Block block();
  const Statement* statement();
  const Statement* binding();
  const Statement* simple_statement();
  const Statement* if_statement();
  const Statement* for_statement();
  const Statement* for_clause(Code code, std::string_view role);
  void loop_body(Statement& loop);

  // expression_parser.cpp
  Expression& start_expression(Expression::Kind kind, Span span);
  bool at_increment() const;
  const Expression* expression();
  const Expression* binary(int least_precedence);
  const Expression* unary();
  const Expression* postfix();
  const Expression* primary();
  const Expression* literal();
  const Expression* named();
  void arguments(Expression& call);
  const Expression* json_literal();
  void json_value(std::string& out);

  Tokens tokens_;
  Tree& tree_;
  Report& report_;
  size_t position_ = 0;
  Span previous_;
  uint32_t depth_ = 0;
  uint32_t contract_ = 0;
  bool has_meta_ = false;
  FunctionSyntax* function_ = nullptr;
  Statement* loop_ = nullptr;
  std::set<std::pair<std::string, std::string>> translated_;
};

}  // namespace arbiter::kotodama
