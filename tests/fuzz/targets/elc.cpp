// An `.elc` file, and after it its source map if it has one.

#include "engine/codec/cbor.h"
#include "tests/fuzz/lua_trial.h"

namespace arbiter::fuzz {
namespace {

/// A map names the hash of its file, which no mutation of the two would keep right.
std::string map_for(std::string_view elc, std::string_view map) {
  codec::CborReader in(map);
  in.array();
  in.text();
  in.unsigned_integer();
  const std::string_view hash = in.bytes();
  std::string fitted(map);
  if (!in.ok()) return fitted;
  return fitted.replace(hash.data() - map.data(), hash.size(), crypto::sha256(elc).view());
}

bool run_elc(std::string_view input) {
  codec::CborReader in(input);
  const std::string_view first = in.encoded();
  const std::string_view elc = in.ok() ? first : input;
  const std::string map = map_for(elc, input.substr(elc.size()));
  const auto program = echolua::elc::Program::from_bytes(elc, map);
  if (!program) return false;

  ARBITER_INVARIANT(program->encode() == elc);
  if (!map.empty()) {
    ARBITER_INVARIANT(encode_source_map(program->source_map(), program->fold_root()) == map);
    ARBITER_INVARIANT(!disassemble(*program).empty());
  }
  try_lua_program(*program);
  return true;
}

Inputs elc_seeds() {
  Inputs seeds;
  for (const std::string& source : lua_sources()) {
    const auto program = compile_lua(source).program;
    if (!program) continue;
    seeds.push_back(program->encode());
    if (seeds.size() % 8 == 0)
      seeds.back() += encode_source_map(program->source_map(), program->fold_root());
  }
  return seeds;
}

const Registration kElc({"elc", run_elc, elc_seeds, Form::kCbor});

}  // namespace
}  // namespace arbiter::fuzz
