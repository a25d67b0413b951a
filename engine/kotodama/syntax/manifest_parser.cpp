#include <limits>

#include <fmt/core.h>

#include "engine/kotodama/syntax/parser.h"

namespace arbiter::kotodama {

uint64_t Parser::bounded_number(Code code, std::string_view what, uint64_t least, uint64_t most) {
  const Token token = peek();
  if (token.kind != Token::Kind::kInteger || token.value < least || token.value > most) {
    refuse(code, token.span,
           least == most ? fmt::format("{} must be {}", what, least)
                         : fmt::format("{} must be a number from {} to {}", what, least, most));
  }
  return take().value;
}

void Parser::meta_block() {
  Meta meta{.span = take().span};
  if (contract_ != 0) {
    refuse(Code::kBadMeta, meta.span, "only a file's first contract may have `meta`",
           "a program has one header; give this contract a file of its own");
  } else if (std::exchange(has_meta_, true)) {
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
  tree_.meta = meta;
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
