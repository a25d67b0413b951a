#include "engine/ivm/schema/binding.h"

#include "engine/ivm/primitives/poseidon.h"

namespace arbiter::ivm::schema {

Trapping<std::string> axt_binding(std::string_view descriptor) {
  const Schema& schema = **find("AxtDescriptor");
  ARBITER_ASSIGN(const std::string_view body, unframe(schema, descriptor));
  // Upstream hashes the data model's frame, whichever it was given.
  const auto hash = poseidon_sponge(std::string("iroha:axt:desc:v1") + '\0' +
                                    frame({schema.name, schema.twin_path}, body));
  return std::string(hash.begin(), hash.end());
}

}  // namespace arbiter::ivm::schema
