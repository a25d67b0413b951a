#include "engine/echolua/elc/program.h"

#include "engine/echolua/elc/encoding.h"
#include "engine/echolua/elc/verifier.h"

namespace arbiter::echolua::elc {

Result<Program> Program::from_module(Module module, SourceMap map) {
  ARBITER_TRY(verify(module));
  ARBITER_TRY(check_source_map(map, module));
  return Program(std::move(module), std::move(map));
}

Result<Program> Program::from_bytes(std::string_view elc, std::string_view map) {
  ARBITER_ASSIGN(Module module, decode_module(elc));
  ARBITER_TRY(verify(module));
  if (map.empty()) return Program(std::move(module), {});
  ARBITER_ASSIGN(SourceMap decoded_map, decode_source_map(map, module, crypto::sha256(elc)));
  return Program(std::move(module), std::move(decoded_map));
}

std::string Program::encode() const {
  return encode_module(module_);
}

crypto::Hash Program::fold_root() const {
  return crypto::sha256(encode());
}

}  // namespace arbiter::echolua::elc
