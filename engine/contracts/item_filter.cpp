#include "engine/contracts/item_filter.h"

#include <algorithm>

#include <fmt/format.h>

#include "engine/codec/fields.h"
#include "engine/contracts/records.h"
#include "engine/diagnostics/diagnostic.h"
#include "engine/ivm/schema/shapes.h"

namespace arbiter::contracts {
namespace {

/// An item that is only a name is its own `id`.
const codec::Value* field_at(const codec::Value& item, std::string_view path) {
  if (item.text() != nullptr) return path == "id" ? &item : nullptr;
  const codec::Value* value = &item;
  while (value != nullptr && !path.empty()) {
    const std::string_view name = path.substr(0, path.find('.'));
    path.remove_prefix(std::min(path.size(), name.size() + 1));
    value = value->map() != nullptr ? value->map()->find(name) : nullptr;
  }
  return value;
}

/// Checks `path` as far as the item's layout is fixed: metadata may have any key.
Status check_item_field(std::string_view item, std::string_view path) {
  using ivm::schema::Shape;
  const Shape* shape = &ivm::schema::shape_named(item);
  std::vector<std::string_view> names;
  if (item == "Asset") names = {"account", "definition"};
  if (shape->kind != Shape::Kind::kStruct) names = {"id"};
  if (std::ranges::count(names, path) > 0) return {};
  for (std::string_view rest = path;; names.clear()) {
    const std::string_view name = rest.substr(0, rest.find('.'));
    rest.remove_prefix(std::min(rest.size(), name.size() + 1));
    const Shape* inner = nullptr;
    for (const ivm::schema::Member& member : shape->members) {
      if (member.name.empty()) continue;
      names.push_back(member.name);
      if (member.name == name) inner = member.shape;
    }
    if (inner == nullptr) {
      return invalid("predicate: {} has no field {}; expected one of: {}", item,
                     diagnostics::quote(path), fmt::join(names, ", "));
    }
    if (rest.empty() || inner->kind != Shape::Kind::kStruct) return {};
    shape = inner;
  }
}

Result<codec::Value> as_holdings_spell(const std::string& id, const Accounts& accounts) {
  const auto body = ivm::schema::encode_body(
      "AssetId", id, [&](std::string_view account) { return accounts.parse(account); });
  if (!body) return invalid("predicate: id: {}", body.error().message);
  ARBITER_ASSIGN(const auto holding,
                 ivm::AssetId::decode(ivm::tlv_from_body(ivm::TlvType::kAssetId, *body).payload));
  if (holding.dataspace) return codec::Value(id);  // No holding here is in one.
  return codec::Value(holding.definition.text() + "#" + ivm::schema::spelled(holding.account));
}

/// Accounts, assets and amounts have several spellings, of which an item has one.
Result<codec::Value> as_items_spell(const codec::Value& value, std::string_view item,
                                    std::string_view field, const Accounts& accounts) {
  if ((field == "value" && item == "Asset") || field == "total_quantity") {
    ARBITER_ASSIGN(const Numeric amount, parse_amount(value));
    return codec::Value(amount_text(amount));
  }
  if (value.text() == nullptr) return value;
  if (field == "id" && item == "Asset") return as_holdings_spell(*value.text(), accounts);
  if (field == "owned_by" || field == "account" || field == "action.authority" ||
      (field == "id" && item == "Account")) {
    ARBITER_ASSIGN(const AccountId account, accounts.parse(*value.text()));
    return codec::Value(ivm::schema::spelled(account));
  }
  if (field == "definition" || (field == "id" && item == "AssetDefinition")) {
    ARBITER_ASSIGN(const auto asset, AssetDefinitionId::parse(*value.text()));
    return codec::Value(asset.text());
  }
  return value;
}

}  // namespace

Result<ItemFilter> ItemFilter::read(const codec::Value& predicate, std::string_view item,
                                    const Accounts& accounts) {
  ItemFilter filter;
  codec::FieldReader sections(predicate, "predicate");
  for (const std::string_view section : {"equals", "in", "exists"}) {
    const codec::List* tests = sections.list(section);
    for (size_t i = 0; tests != nullptr && i < tests->size(); ++i) {
      const codec::Value& given = (*tests)[i];
      Test& test = filter.tests_.emplace_back();
      if (section == "exists") {
        if (given.text() == nullptr) return invalid("predicate.exists: expected a field's name");
        test.field = *given.text();
        ARBITER_TRY(check_item_field(item, test.field));
        continue;
      }
      codec::FieldReader fields(given, sections.path_of(section));
      fields.require("field");
      fields.require(section == "in" ? "values" : "value");
      test.field = fields.text("field").value_or("");
      const codec::List* values = section == "in" ? fields.list("values") : nullptr;
      ARBITER_TRY(fields.finish());
      ARBITER_TRY(check_item_field(item, test.field));
      test.allowed = values != nullptr ? *values : codec::List{*fields.any("value")};
      for (codec::Value& value : *test.allowed) {
        ARBITER_ASSIGN(value, as_items_spell(value, item, test.field, accounts));
      }
    }
  }
  ARBITER_TRY(sections.finish());
  return filter;
}

bool ItemFilter::passes(const codec::Value& item) const {
  return std::ranges::all_of(tests_, [&](const Test& test) {
    const codec::Value* value = field_at(item, test.field);
    if (value == nullptr) return false;
    return test.allowed ? std::ranges::count(*test.allowed, *value) > 0 : !value->is_null();
  });
}

}  // namespace arbiter::contracts
