#include "engine/echolua/compiler/constants.h"

namespace arbiter::echolua::compiler {

Constants::Constants() {
  values_.reserve(16);
  values_.emplace_back(elc::Nil{});
  values_.emplace_back(false);
  values_.emplace_back(true);
}

ConstantId Constants::add(numbers::Number number) {
  const auto [place, is_new] = numbers_.try_emplace({number.kind, number.bits}, next_id());
  if (is_new) values_.emplace_back(number);
  return place->second;
}

ConstantId Constants::add(std::string_view text) {
  auto place = strings_.lower_bound(text);
  if (place == strings_.end() || place->first != text) {
    place = strings_.emplace_hint(place, text, next_id());
    values_.emplace_back(place->first);
  }
  return place->second;
}

const numbers::Number* Constants::number(ConstantId id) const {
  return std::get_if<numbers::Number>(&(*this)[id]);
}

const std::string* Constants::string(ConstantId id) const {
  return std::get_if<std::string>(&(*this)[id]);
}

}  // namespace arbiter::echolua::compiler
