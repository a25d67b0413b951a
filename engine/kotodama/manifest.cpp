#include "engine/kotodama/manifest.h"

#include <algorithm>
#include <map>
#include <set>

namespace arbiter::kotodama {
namespace {

constexpr int kManifestVersion = 1;
/// Changes when the same source would compile to other bytes.
constexpr std::string_view kCompilerFingerprint = "arbiter-kotodama/1";

template <typename Texts>
codec::List list_of_texts(const Texts& texts) {
  return {texts.begin(), texts.end()};
}

codec::List keys_or_wildcard(const std::set<std::string>& keys) {
  return keys.contains("*") ? codec::List{"*"} : list_of_texts(keys);
}

/// Adds each entrypoint's hints to its description, and gives those of them all.
codec::Map add_access_hints(const Analysis& analysis, codec::List& entrypoints) {
  Footprint all;
  auto described = entrypoints.begin();
  for (const Function& function : analysis.functions) {
    if (!function.entry) continue;
    const Footprint& own = function.footprint;
    codec::Map& entry = *(described++)->map();
    entry.set("read_keys", list_of_texts(own.reads));
    entry.set("write_keys", list_of_texts(own.writes));
    all.reads.insert(own.reads.begin(), own.reads.end());
    all.writes.insert(own.writes.begin(), own.writes.end());
  }
  return {{"read_keys", keys_or_wildcard(all.reads)}, {"write_keys", keys_or_wildcard(all.writes)}};
}

codec::List translation_tables(const Tree& tree) {
  std::map<std::string_view, codec::List> by_message;
  for (const Translation& each : tree.translations) {
    by_message[each.message_id].emplace_back(
        codec::Map{{"lang", each.language}, {"text", each.text}});
  }
  codec::List tables;
  for (auto& [id, translations] : by_message) {
    tables.emplace_back(codec::Map{{"msg_id", id}, {"translations", std::move(translations)}});
  }
  return tables;
}

}  // namespace

ivm::Interface describe_interface(const Tree& tree, const Analysis& analysis,
                                  std::span<const uint32_t> starts) {
  ivm::Interface interface = {
      .contract = std::string(tree.contracts.empty() ? "" : tree.contracts[0].text),
      .triggers = analysis.triggers};
  for (size_t index = 0; index < analysis.functions.size(); ++index) {
    const Function& function = analysis.functions[index];
    if (!function.entry) continue;
    ivm::Entrypoint entry{function.name, *function.entry, starts[index]};
    for (size_t i = 0; i < function.parameters.size(); ++i) {
      entry.parameters.push_back({std::string(function.syntax->parameters[i].name.text),
                                  function.parameters[i]->to_interface()});
    }
    entry.result = function.result->to_interface();
    entry.permission = function.syntax->permission;
    interface.entrypoints.push_back(std::move(entry));
  }
  for (const State& state : analysis.states) {
    ivm::StateVariable variable{state.name, state.type->to_interface()};
    if (state.max_len) variable.max_len = static_cast<uint32_t>(*state.max_len);
    interface.state.push_back(std::move(variable));
  }
  return interface;
}

codec::Value make_manifest(const Tree& tree, const Analysis& analysis,
                           const ivm::Container& program) {
  codec::Value manifest = ivm::to_value(*program.interface);
  codec::Map& fields = *manifest.map();
  codec::Map hints = add_access_hints(analysis, *fields.find("entrypoints")->list());
  const ivm::Header& header = program.header;
  codec::List features;
  if (header.zk) features.emplace_back("zk");
  if (header.vector) features.emplace_back("vector");
  fields.set("version", kManifestVersion);
  fields.set("code_hash", program.code_hash.hex());
  fields.set("abi_hash", ivm::abi_hash().hex());
  fields.set("compiler_fingerprint", kCompilerFingerprint);
  fields.set("features_bitmap", (header.zk ? 1 : 0) | (header.vector ? 2 : 0));
  fields.set("meta", codec::Map{{"abi_version", header.abi_version},
                                {"vector_length", header.vector_length},
                                {"max_cycles", header.max_cycles},
                                {"features", std::move(features)}});
  fields.set("access_set_hints", std::move(hints));
  fields.set("kotoba", translation_tables(tree));
  fields.set("extensions", list_of_texts(ivm::extensions_in(program)));
  fields.set("unsupported", list_of_texts(ivm::unsupported_in(program)));
  return manifest;
}

}  // namespace arbiter::kotodama
