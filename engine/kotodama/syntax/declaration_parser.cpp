#include <limits>

#include <fmt/core.h>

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
  has_meta_ = false;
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

uint64_t Parser::bounded_number(Code code, std::string_view what, uint64_t least, uint64_t most) {
  const Token token = peek();
  if (token.kind != Token::Kind::kInteger || token.value < least || token.value > most) {
    refuse(code, token.span,
           least == most ? fmt::format("{} must be {}", what, least)
                         : fmt::format("{} must be a number from {} to {}", what, least, most));
  }
  return take().value;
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

void Parser::meta_block() {
  Meta meta{.span = take().span};
  if (std::exchange(has_meta_, true)) {
    refuse(Code::kDuplicateSymbol, meta.span, "this contract already has a `meta` block");
  }
  std::set<std::string_view> given;
  for (expect("{"); !list_ends("}");) {
    const Name key = expect_name("a field of `meta`");
    if (!given.insert(key.text).second) {
      refuse(Code::kBadMeta, key.span, fmt::format("`{}` is given twice", key.text));
    }
    expect(":");
    if (key.text == "abi_version") {
      bounded_number(Code::kBadMeta, key.text, 1, 1);
    } else if (key.text == "vector_length") {
      meta.vector_length = static_cast<uint8_t>(bounded_number(Code::kBadMeta, key.text, 0, 64));
    } else if (key.text == "max_cycles") {
      meta.max_cycles =
          bounded_number(Code::kBadMeta, key.text, 0, std::numeric_limits<int64_t>::max());
    } else if (key.text == "features") {
      meta_features(meta);
    } else if (key.text == "zk" || key.text == "vector") {
      if (!at("true") && !at("false")) refuse_token("`true` or `false`");
      (key.text == "zk" ? meta.zk : meta.vector) = take().text == "true";
    } else {
      refuse(Code::kBadMeta, key.span, fmt::format("`meta` has no field `{}`", key.text),
             "it has abi_version, vector_length, max_cycles, features, zk and vector");
    }
    if (!accept(";")) separate("}");
  }
  if (contract_ == 0) tree_.meta = meta;
}

void Parser::meta_features(Meta& meta) {
  for (expect("["); !list_ends("]"); separate("]")) {
    const std::string feature = word_or_string("a feature");
    if (feature == "zk") {
      meta.zk = true;
    } else if (feature == "simd" || feature == "vector") {
      meta.vector = true;
    } else {
      refuse(Code::kBadMeta, previous_, "unknown feature " + diagnostics::quote(feature),
             R"(the features are "zk" and "simd", also called "vector")");
    }
  }
}

void Parser::kotoba_block() {
  const auto nonempty = [this](std::string_view what) {
    std::string text = word_or_string(what);
    if (text.empty()) refuse(Code::kBadKotoba, previous_, fmt::format("{} is empty", what));
    return text;
  };
  take();
  for (expect("{"); !list_ends("}");) {
    const std::string id = nonempty("a message id");
    if (id.size() > kMaxNameBytes) {
      refuse(Code::kLimit, previous_,
             fmt::format("a message id has at most {} bytes", kMaxNameBytes));
    }
    expect(":");
    expect("{");
    if (at("}")) refuse(Code::kBadKotoba, peek().span, "this message has no translation");
    while (!list_ends("}")) {
      const std::string language = nonempty("a language tag");
      if (!translated_.emplace(id, language).second) {
        refuse(Code::kDuplicateSymbol, previous_,
               fmt::format("{} already has a translation into {}", diagnostics::quote(id),
                           diagnostics::quote(language)));
      }
      expect(":");
      if (!at(Token::Kind::kString)) refuse_token("the translation, in quotes");
      std::string text = nonempty("a translation");
      if (!report_.failed()) tree_.translations.push_back({id, language, std::move(text)});
      if (!accept(";")) separate("}");
    }
    if (!accept(";")) accept(",");
  }
}

void Parser::trigger_declaration() {
  take();
  TriggerSyntax& trigger = tree_.triggers.emplace_back();
  trigger.contract = contract_;
  trigger.name = expect_name("the trigger's name");
  std::set<std::string_view> given;
  for (expect("{"); !list_ends("}");) {
    const Name clause = expect_name("a clause of the trigger");
    if (!given.insert(clause.text).second) {
      refuse(Code::kBadTrigger, clause.span, fmt::format("`{}` is given twice", clause.text));
    }
    if (clause.text == "call") {
      trigger.callee = expect_name("an entrypoint");
      if (accept("::")) {
        trigger.callee_namespace = trigger.callee.text;
        trigger.callee = expect_name("an entrypoint");
      }
    } else if (clause.text == "on") {
      trigger_filter(trigger);
    } else if (clause.text == "repeats") {
      if (!accept("indefinitely")) {
        trigger.repeats = static_cast<uint32_t>(
            bounded_number(Code::kBadTrigger, "repeats", 1, std::numeric_limits<uint32_t>::max()));
      }
    } else if (clause.text == "authority") {
      if (!at(Token::Kind::kString)) refuse_token("an account, in quotes");
      trigger.authority = literal();
    } else if (clause.text == "metadata") {
      if (!at("{")) refuse_token("`{`");
      trigger.metadata = json_literal();
      accept(";");
      continue;
    } else {
      refuse(Code::kBadTrigger, clause.span, fmt::format("a trigger has no `{}`", clause.text),
             "it has call, on, repeats, authority and metadata");
    }
    expect(";");
  }
  for (const std::string_view clause : {"call", "on"}) {
    if (given.contains(clause)) continue;
    refuse(Code::kBadTrigger, trigger.name.span, fmt::format("this trigger lacks `{}`", clause));
  }
}

void Parser::trigger_filter(TriggerSyntax& trigger) {
  using enum TriggerSyntax::Filter;
  constexpr uint64_t kMostMs = std::numeric_limits<int64_t>::max();
  const Token family = take();
  const Token detail = take();
  const auto is = [&](std::string_view first, std::string_view second) {
    return family.text == first && detail.text == second;
  };
  if (is("time", "pre_commit")) {
    trigger.filter = kPreCommit;
  } else if (is("time", "schedule")) {
    trigger.filter = kSchedule;
    expect("(");
    trigger.start_ms = bounded_number(Code::kBadTrigger, "start_ms", 0, kMostMs);
    if (accept(",")) trigger.period_ms = bounded_number(Code::kBadTrigger, "period_ms", 1, kMostMs);
    expect(")");
  } else if (is("execute", "trigger")) {
    trigger.filter = kExecute;
    trigger.subject = word_or_string("a trigger's name");
  } else if (is("data", "any")) {
    trigger.filter = kData;
  } else if (is("pipeline", "transaction") || is("pipeline", "block") || is("pipeline", "merge") ||
             is("pipeline", "witness")) {
    trigger.filter = kPipeline;
    trigger.subject = detail.text;
  } else {
    refuse(Code::kBadTrigger, span_from(family.span), "unknown filter",
           "the filters are `time pre_commit`, `time schedule(start_ms, period_ms)`,\n"
           "`execute trigger NAME`, `data any`, and `pipeline` with transaction, block, merge or "
           "witness");
  }
}

}  // namespace arbiter::kotodama
