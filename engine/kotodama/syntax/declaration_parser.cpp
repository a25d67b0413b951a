#include "engine/kotodama/syntax/parser.h"

namespace arbiter::kotodama {

void Parser::parse_file() {
  while (!at(Token::Kind::kEnd)) {
    if (at("seiyaku")) {
      contract();
    } else {
      declaration(false);
    }
  }
}

void Parser::contract() {
  take();
  contract_ = static_cast<uint32_t>(tree_.contracts.size());
  tree_.contracts.push_back(expect_name("the contract's name"));
  for (expect("{"); !list_ends("}");) declaration(true);
  contract_ = 0;
}

void Parser::declaration(bool in_contract) {
  if (accept(";")) return;
  if (at("#") || at("fn") || at("kotoage") || at("hajimari") || at("kaizen")) {
    function_declaration();
  } else if (at("struct")) {
    struct_declaration();
  } else if (at("state") || at("@")) {
    state_declaration();
  } else if (at("const")) {
    const Statement* definition = binding();
    tree_.constants.push_back({{definition->names[0], contract_}, definition});
    expect(";");
  } else if (at("kotoba")) {
    kotoba_block();
  } else if (in_contract && at("meta")) {
    meta_block();
  } else if (in_contract && at("register_trigger")) {
    trigger_declaration();
  } else {
    refuse_token(in_contract ? "a function, `state`, `struct`, `const`, `meta`, `kotoba` or "
                               "`register_trigger`"
                             : "`seiyaku`, `fn`, `state`, `struct`, `const` or `kotoba`");
  }
}

std::string Parser::word_or_string(std::string_view what) {
  if (at(Token::Kind::kString)) return tokens_.strings[take().value];
  if (at(Token::Kind::kKeyword)) return std::string(take().text);
  return std::string(expect_name(what).text);
}

void Parser::access_hints(FunctionSyntax& function) {
  function.has_access_hints = true;
  for (const std::string_view text : {"[", "access", "("}) expect(text);
  do {
    if (!at("read") && !at("write")) refuse_token("`read` or `write`");
    std::vector<std::string>& keys = take().text == "read" ? function.reads : function.writes;
    const auto add_key = [&] {
      if (!at(Token::Kind::kString)) refuse_token("a key in quotes");
      keys.push_back(word_or_string("a key"));
    };
    expect("=");
    if (accept("[")) {
      for (; !list_ends("]"); separate("]")) add_key();
    } else {
      add_key();
    }
    separate(")");
  } while (!list_ends(")"));
  expect("]");
}

void Parser::function_declaration() {
  using enum FunctionSyntax::Kind;
  FunctionSyntax& function = tree_.functions.emplace_back();
  function.contract = contract_;
  while (accept("#")) access_hints(function);
  if (accept("kotoage")) function.kind = kPublic;
  const bool has_fn = accept("fn");
  if (at("hajimari") || at("kaizen")) {
    function.kind = at("hajimari") ? kHajimari : kKaizen;
    const Token keyword = take();
    function.name = {keyword.text, keyword.span};
  } else {
    if (!has_fn) refuse_token("`fn`");
    function.name = expect_name("the function's name");
  }
  for (expect("("); !list_ends(")"); separate(")")) {
    TypedName& parameter = function.parameters.emplace_back();
    if (at("mut") && at(Token::Kind::kName, 1)) take();
    // `Type name` is accepted as it is after `state`.
    if (at(Token::Kind::kName, 1) || at("<", 1)) parameter.type = &kept_type();
    parameter.name = expect_name("a parameter's name");
    if (parameter.type == nullptr && accept(":")) parameter.type = &kept_type();
  }
  if (accept("->")) function.result = &kept_type();
  if (accept("permission")) {
    expect("(");
    function.permission = word_or_string("a role");
    if (function.permission.empty()) refuse(Code::kSyntax, previous_, "the role is empty");
    expect(")");
  }
  if (function.result == nullptr && accept("->")) function.result = &kept_type();
  function_ = &function;
  function.body = block();
  function.closing_brace = previous_;
  function_ = nullptr;
}

void Parser::struct_declaration() {
  take();
  StructSyntax& record = tree_.structs.emplace_back();
  record.contract = contract_;
  record.name = expect_name("the struct's name");
  for (expect("{"); !list_ends("}");) {
    const Name name = expect_name("a field's name");
    expect(":");
    record.fields.push_back({name, &kept_type()});
    if (!accept(";")) separate("}");
  }
}

void Parser::state_declaration() {
  StateSyntax& state = tree_.states.emplace_back();
  state.contract = contract_;
  const Expression* bound = max_len();
  expect("state");
  if (bound == nullptr) bound = max_len();
  const bool is_name_first = at(":", 1);
  if (is_name_first) {
    state.name = expect_name("the state's name");
    take();
  }
  TypeSyntax& declared = kept_type();
  if (!is_name_first) state.name = expect_name("the state's name");
  if (bound == nullptr) bound = max_len();
  if (bound != nullptr) declared.max_len = bound;
  state.type = &declared;
  if (at("=")) {
    refuse(Code::kSyntax, peek().span, "state takes no initial value", "assign it in `hajimari`");
  }
  expect(";");
}

const Expression* Parser::max_len() {
  if (!accept("@")) return nullptr;
  expect("max_len");
  expect("(");
  const Expression* bound = expression();
  expect(")");
  return bound;
}

TypeSyntax Parser::type() {
  TypeSyntax result{.span = peek().span};
  Nesting nesting(*this);
  if (!nesting.deepen()) return result;
  if (accept("(")) {
    for (; !list_ends(")"); separate(")")) {
      result.arguments.push_back(type());
      if (result.arguments.size() == 1 && accept(")")) return std::move(result.arguments[0]);
    }
  } else {
    result.name = expect_name("a type");
    if (accept("<")) {
      do {
        result.arguments.push_back(type());
      } while (accept(","));
      if (peek().text.size() > 1 && peek().text.starts_with('>')) {
        // The lexer saw `>>` or `>=`, of which only the first character is ours.
        Token& rest = tokens_.list[position_];
        rest.text.remove_prefix(1);
        previous_ = {rest.span.begin, rest.span.begin + 1};
        ++rest.span.begin;
      } else {
        expect(">");
      }
    }
  }
  result.span = span_from(result.span);
  result.max_len = max_len();
  return result;
}

}  // namespace arbiter::kotodama
