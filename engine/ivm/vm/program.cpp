#include "engine/ivm/vm/program.h"

#include "engine/ivm/vm/translation.h"

namespace arbiter::ivm {
namespace {

/// A decoded interface table takes about this many times the bytes of its literal.
constexpr size_t kInterfaceExpansion = 8;

std::string cache_key(const IrohaHash& code_hash, std::string_view header) {
  return std::string(code_hash.view()).append(header.substr(0, kHeaderBytes));
}

}  // namespace

Result<std::shared_ptr<const Program>> Program::load(std::string_view file) {
  ARBITER_ASSIGN(Container container, load_container(file));
  return std::make_shared<const Program>(std::move(container));
}

Program::Program(Container container)
    : container_(std::move(container)),
      translation_(std::make_unique<Translation>(translate(container_))) {}

Program::~Program() = default;

size_t Program::size_bytes() const {
  const size_t table_bytes = container_.interface ? container_.literals.back().size_bytes : 0;
  return sizeof(Program) + container_.image.size() + container_.literals.size() * sizeof(Literal) +
         container_.code.size() * (kWordBytes + sizeof(Operation)) +
         table_bytes * kInterfaceExpansion;
}

std::shared_ptr<const Program> ProgramCache::find(const IrohaHash& code_hash,
                                                  std::string_view header) {
  const std::scoped_lock lock(mutex_);
  const auto found = by_key_.find(cache_key(code_hash, header));
  if (found == by_key_.end()) return nullptr;
  by_use_.splice(by_use_.begin(), by_use_, found->second);
  return found->second->program;
}

Result<std::shared_ptr<const Program>> ProgramCache::load(std::string_view file) {
  const IrohaHash hash = code_hash(file);
  if (auto known = find(hash, file)) return known;
  ARBITER_ASSIGN(std::shared_ptr<const Program> program, Program::load(file));

  const std::scoped_lock lock(mutex_);
  const auto [slot, is_new] = by_key_.try_emplace(cache_key(hash, file));
  if (!is_new) return program;  // Another thread has loaded it meanwhile.
  slot->second = by_use_.insert(by_use_.begin(), {slot->first, program});
  size_bytes_ += program->size_bytes();
  while (size_bytes_ > capacity_bytes_) {
    size_bytes_ -= by_use_.back().program->size_bytes();
    by_key_.erase(by_use_.back().key);
    by_use_.pop_back();
  }
  return program;
}

size_t ProgramCache::size_bytes() const {
  const std::scoped_lock lock(mutex_);
  return size_bytes_;
}

}  // namespace arbiter::ivm
