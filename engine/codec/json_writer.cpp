#include <algorithm>
#include <vector>

#include "engine/codec/json.h"

namespace arbiter::codec {
namespace {

/// The depth of indentation.
using Indent = size_t;
constexpr Indent kOneLine = SIZE_MAX;

void break_line(std::string& out, Indent indent) {
  if (indent != kOneLine) out.append("\n").append(indent * 2, ' ');
}

template <typename Members, typename Write>
void append_members(std::string& out, std::string_view brackets, const Members& members,
                    Indent indent, Write write) {
  const Indent inner = indent == kOneLine ? kOneLine : indent + 1;
  out += brackets[0];
  for (const auto& member : members) {
    if (&member != &members.front()) out += ',';
    break_line(out, inner);
    write(member, inner);
  }
  if (!members.empty()) break_line(out, indent);
  out += brackets[1];
}

void append_value(std::string& out, const Value& value, Indent indent) {
  if (const int64_t* integer = value.integer()) {
    out += std::to_string(*integer);
  } else if (const std::string* text = value.text()) {
    append_json_string(out, *text);
  } else if (const Decimal* decimal = value.decimal()) {
    out += decimal->text;
  } else if (const bool* flag = value.boolean()) {
    out += *flag ? "true" : "false";
  } else if (const List* list = value.list()) {
    append_members(out, "[]", *list, indent,
                   [&](const Value& item, Indent inner) { append_value(out, item, inner); });
  } else if (const Map* map = value.map()) {
    std::vector<const Map::Field*> fields;
    fields.reserve(map->size());
    for (const Map::Field& field : *map) fields.push_back(&field);
    std::sort(fields.begin(), fields.end(), [](auto* a, auto* b) { return a->first < b->first; });
    append_members(out, "{}", fields, indent, [&](const Map::Field* field, Indent inner) {
      append_json_string(out, field->first);
      out += inner == kOneLine ? ":" : ": ";
      append_value(out, field->second, inner);
    });
  } else {
    out += "null";
  }
}

}  // namespace

void append_json_string(std::string& out, std::string_view text) {
  static constexpr std::string_view kEscaped = "\"\\\b\f\n\r\t";
  static constexpr std::string_view kLetters = "\"\\bfnrt";
  out += '"';
  const auto is_special = [](char byte) {
    return static_cast<uint8_t>(byte) < 0x20 || byte == '"' || byte == '\\';
  };
  while (true) {
    const size_t plain = std::find_if(text.begin(), text.end(), is_special) - text.begin();
    out.append(text.data(), plain);
    if (plain == text.size()) break;
    if (const size_t escape = kEscaped.find(text[plain]); escape != std::string_view::npos) {
      out.append({'\\', kLetters[escape]});
    } else {
      out += fmt::format("\\u{:04x}", static_cast<int>(text[plain]));
    }
    text.remove_prefix(plain + 1);
  }
  out += '"';
}

void append_json(std::string& out, const Value& value) {
  append_value(out, value, kOneLine);
}

std::string to_json(const Value& value) {
  std::string out;
  append_json(out, value);
  return out;
}

std::string to_indented_json(const Value& value) {
  std::string out;
  append_value(out, value, 0);
  return out + '\n';
}

}  // namespace arbiter::codec
