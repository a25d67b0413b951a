#include "engine/kappa/premises.h"

#include "engine/codec/json.h"
#include "engine/kappa/fold_pages.h"
#include "engine/kappa/syntax.h"

namespace arbiter::kappa {
namespace {

/// Above the id of any real proof, which is an entry's index.
constexpr uint64_t kFirstMadeUpProof = uint64_t{1} << 62;

void put_or_erase(state::Overlay& state, const std::string& key, std::string value) {
  value.empty() ? state.erase(key) : state.put(key, std::move(value));
}

Status check_premise(const Premise& premise) {
  const Signature& signature = signature_of(premise.query);
  const codec::Value& value = premise.value;
  // A fold's result may hold a string, though no rule can read it.
  if (type_of(value) != signature.result && !(premise.query == Callee::kFold && value.text())) {
    return invalid("{} gives {}, not {}", signature.name, name_of(signature.result),
                   value.type_name());
  }
  if (value.text() && value.text()->size() > kMaxTextBytes) {
    return invalid("the text is longer than {} bytes", kMaxTextBytes);
  }
  if (value.integer() && premise.query != Callee::kGet && premise.query != Callee::kFold) {
    const int64_t most = premise.query == Callee::kScore ? kWholeBps : INT64_MAX;
    if (*value.integer() < 0 || *value.integer() > most) {
      return invalid("{} gives from 0 to {}", signature.name, most);
    }
  }
  const int64_t* window_ms = premise.arguments.back().integer();
  if (premise.query == Callee::kCount && (window_ms == nullptr || *window_ms < 1)) {
    return invalid("a window lasts 1 ms or more");
  }
  return {};
}

void count_obligation(const std::string& holder, int64_t change, state::Overlay& state) {
  const Operand name = Operand::text(holder);
  const std::string key = record_key(Record::kOpenObligations, {&name, 1});
  const int64_t open = read_integer(state, key);
  if (change < 0 ? open > 0 : open < INT64_MAX)
    put_or_erase(state, key, encode_integer(open + change));
}

void write_obligation(Callee query, const std::string& key, const Operand& wanted, int64_t now_ms,
                      state::Overlay& state) {
  Obligation duty = read_obligation(state, key).value_or(Obligation{"", INT64_MAX, false});
  // What was never assigned has no holder and is not overdue.
  if (!duty.open && (wanted.type == Type::kText ? wanted.size == 0 : wanted.number == 0)) return;
  if (duty.open) count_obligation(duty.holder, -1, state);
  if (query == Callee::kHolder) duty.holder = wanted.view();
  if (query == Callee::kOverdue) duty.deadline_ms = wanted.number != 0 ? now_ms - 1 : INT64_MAX;
  duty.open = true;
  count_obligation(duty.holder, 1, state);
  state.put(key, encode_obligation(duty));
}

}  // namespace

std::string print_call(const Signature& signature, const codec::List& arguments) {
  std::string text = std::string(signature.name) + "(";
  for (size_t i = 0; i < arguments.size(); ++i) {
    const Parameter& parameter = signature.parameter(i, arguments.size());
    if (i > 0) text += ", ";
    if (parameter.labelled) text.append(parameter.name).append("=");
    codec::append_json(text, arguments[i]);
  }
  return text + ")";
}

std::string print(const Premise& premise) {
  return print_call(signature_of(premise.query), premise.arguments) + " = " +
         codec::to_json(premise.value);
}

Status PremiseWriter::write(const Premise& premise, const Context& context, state::Overlay& state) {
  ARBITER_TRY(check_premise(premise));
  std::vector<std::string> texts;
  for (const codec::Value& argument : premise.arguments) {
    texts.push_back(argument.text() ? *argument.text() : codec::to_json(argument));
  }
  std::vector<Operand> names;
  for (const std::string& text : texts) names.push_back(Operand::text(text));
  const Operand wanted = Operand::of(premise.value);
  const auto put = [&](Record record, std::string value) -> Status {
    put_or_erase(state, record_key(record, names), std::move(value));
    return {};
  };
  switch (premise.query) {
    case Callee::kStakeAvailable:
    case Callee::kStakeFrozen: {
      Stake stake = read_stake(state, record_key(Record::kStake, names));
      (premise.query == Callee::kStakeFrozen ? stake.frozen : stake.available) = wanted.number;
      return put(Record::kStake, encode_stake(stake));
    }
    case Callee::kScore:
      return put(Record::kScore, encode_score(wanted.number, context.epoch));
    case Callee::kTokenBalance:
      return put(Record::kToken, encode_integer(wanted.number));
    case Callee::kGet:
      return put(Record::kValue, encode_integer(wanted.number));
    case Callee::kLabel:
      return put(Record::kValue, encode_text(wanted.view(), ""));
    case Callee::kStatus:
      return put(Record::kStatus, encode_text(wanted.view(), kFirstStatus));
    case Callee::kOpenObligations:
      return put(Record::kOpenObligations, encode_integer(wanted.number));
    case Callee::kSealed:
      return put(Record::kSeal, encode_integer(wanted.number));
    case Callee::kCount:
      names.pop_back();
      put_or_erase(state, window_key(names, *premise.arguments.back().integer(), context.now_ms),
                   encode_integer(wanted.number));
      return {};
    case Callee::kFold:
      write_fold(names, premise.value, state);
      return {};
    default:
      write_obligation(premise.query, record_key(Record::kObligation, names), wanted,
                       context.now_ms, state);
      return {};
  }
}

void PremiseWriter::write_fold(Names names, const codec::Value& value, state::Overlay& state) {
  std::string path;
  for (const Operand& part : names.subspan(1)) append_path_part(path, part.view());
  auto& values = folds_[std::string(names.front().view())];
  values[path] = value;
  FoldPageWriter writer;
  for (const auto& [at, held] : values) {
    writer.add(at, held.integer() ? FoldValue{.integer = *held.integer()}
                                  : FoldValue{.kind = FoldValue::Kind::kText});
  }
  const std::vector<std::string> pages = writer.finish();
  const uint64_t proof_id = kFirstMadeUpProof + fold_results_++;
  for (size_t i = 0; i < pages.size(); ++i)
    put_or_erase(state, fold_page_key(proof_id, i), pages[i]);
  state.put(fold_result_key(names.front().view()), encode_fold_pages({proof_id, pages.size()}));
}

}  // namespace arbiter::kappa
