#pragma once

#include <cstddef>
#include <string>

#include "engine/echolua/compiler/report.h"
#include "engine/echolua/compiler/syntax.h"
#include "engine/echolua/compiler/token_cursor.h"

namespace arbiter::echolua::compiler {

/// Lua 5.4's grammar. What is only another spelling leaves no trace in the tree: `a.b`, `f"text"`,
/// `{a = 1}`, `function a:b()`, a loop's default step, semicolons.
class Parser {
 public:
  Parser(Tree& tree, Report& report) : tree_(tree), tokens_(tree, report) {}

  /// Fills the tree from its source. After an error the tree is of no use.
  void parse_chunk();

 private:
  using enum Token::Kind;

  /// One level of kMaxNesting, for as long as it lives.
  class Nesting {
   public:
    explicit Nesting(Parser& parser);
    Nesting(const Nesting&) = delete;
    Nesting& operator=(const Nesting&) = delete;
    ~Nesting() { --depth_; }

   private:
    size_t& depth_;
  };

  // In parser.cpp.
  bool at_block_end() const;
  Statement* block();
  Statement* statement();
  Statement& start_statement();
  void if_statement(Statement& statement);
  void loop_body(Statement& loop, const Token& opener);
  void for_statement(Statement& loop);
  void function_statement(Statement& statement);
  void local_statement(Statement& statement);
  Variable::Attribute attribute();
  void call_or_assignment(Statement& statement);
  Expression* function_body(const Token& opener, bool is_method);
  Variable* add_variable(std::string_view name, Span span);
  Variable* variable();

  // In expression_parser.cpp.
  Expression* expression(int limit = 0);
  Expression* expression_list();
  Expression* operand();
  Expression* suffixed();
  Expression* primary();
  Expression* name_as_key();
  Expression* link(Expression::Kind kind, Expression* left, Expression* right, uint32_t line);
  Expression* call(Expression* callee, Expression* method);
  Expression* table();
  Expression* table_entry();
  void check_size();

  Tree& tree_;
  TokenCursor tokens_;
  size_t depth_ = 0;
  bool has_varargs_ = true;  ///< Of the function that is being read.
};

}  // namespace arbiter::echolua::compiler
