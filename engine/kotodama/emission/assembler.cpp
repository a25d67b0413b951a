#include "engine/kotodama/emission/assembler.h"

#include <bit>
#include <utility>

#include "engine/ivm/format/interface.h"
#include "engine/kotodama/emission/allocation.h"

namespace arbiter::kotodama {
namespace {

using ivm::Opcode;

constexpr uint32_t kFarJumpWords = 8;
/// Transfers start at their largest, and shrinking one only brings the others nearer. So any number
/// of rounds is safe, and a fixed one keeps the time linear.
constexpr int kShrinkingRounds = 3;

bool is_conditional(ivm::Instruction fields) {
  return ivm::info_of(fields.opcode).form == ivm::Form::kBranch;
}

/// Adds a distance of 22 bits to its own address.
void write_far_jump(uint8_t link, int64_t distance_words, std::vector<uint32_t>& code) {
  const int64_t bytes = (distance_words - 1) * static_cast<int64_t>(ivm::kWordBytes);
  // Rotating a negative number brings in ones.
  const int64_t fill = bytes < 0 ? 0x7f : 0;
  code.push_back(ivm::encode_jump(Opcode::kJal, kFirstScratch, 1));
  code.push_back(
      ivm::encode_immediate(Opcode::kAddi, kSecondScratch, 0, static_cast<int8_t>(bytes >> 14)));
  for (const int shift : {7, 0}) {
    const auto bits = static_cast<uint8_t>((bytes >> shift & 0x7f) ^ fill);
    code.push_back(ivm::encode(Opcode::kRotlImm, kSecondScratch, kSecondScratch, 7));
    code.push_back(ivm::encode(Opcode::kXori, kSecondScratch, kSecondScratch, bits));
  }
  code.push_back(ivm::encode(Opcode::kAdd, kFirstScratch, kFirstScratch, kSecondScratch));
  code.push_back(ivm::encode(Opcode::kJalr, link, kFirstScratch));
}

}  // namespace

Opcode opposite_of(Opcode test) {
  // Their numbers differ in the lowest bit.
  return static_cast<Opcode>(static_cast<uint8_t>(test) ^ 1);
}

Assembler::Label Assembler::new_labels(size_t count) {
  places_.resize(places_.size() + count);
  return static_cast<Label>(places_.size() - count);
}

Assembler::Place Assembler::here() const {
  return {static_cast<uint32_t>(words_.size()), static_cast<uint32_t>(transfers_.size())};
}

void Assembler::place(Label label) {
  places_[label] = here();
}

void Assembler::put_constant(uint8_t target, int64_t number) {
  const auto low = static_cast<int8_t>(number);
  if (low == number) return put(ivm::encode_immediate(Opcode::kAddi, target, 0, low));
  if (number < 0) {
    put_constant(target, ~number);
    return put(ivm::encode(Opcode::kNot, target, target));
  }
  const uint64_t rest = static_cast<uint64_t>(number) - static_cast<uint64_t>(int64_t{low});
  const int zeros = std::countr_zero(rest);
  put_constant(target, static_cast<int64_t>(rest >> zeros));
  put(ivm::encode(Opcode::kRotlImm, target, target, static_cast<uint8_t>(zeros)));
  if (low != 0) put(ivm::encode_immediate(Opcode::kAddi, target, target, low));
}

void Assembler::add_transfer(ivm::Instruction fields, Label target) {
  transfers_.push_back({here(), fields, target, kFarJumpWords + is_conditional(fields)});
}

void Assembler::branch(Opcode test, uint8_t left, uint8_t right, Label target) {
  add_transfer({test, left, right}, target);
}

void Assembler::jump(Label target) {
  add_transfer({Opcode::kJmp}, target);
}

void Assembler::call(Label target) {
  add_transfer({Opcode::kJal, ivm::kLinkRegister}, target);
}

int64_t Assembler::distance_of(const Transfer& transfer) const {
  return int64_t{word_at(transfer.target)} - word_at(transfer.place);
}

void Assembler::measure() {
  transfer_words_.assign(1, 0);
  for (const Transfer& transfer : transfers_) {
    transfer_words_.push_back(transfer_words_.back() + transfer.size_words);
  }
}

void Assembler::write(const Transfer& transfer, std::vector<uint32_t>& code) const {
  ivm::Instruction fields = transfer.fields;
  int64_t distance = distance_of(transfer);
  if (is_conditional(fields)) {
    const bool is_short = transfer.size_words == 1;
    code.push_back(ivm::encode_immediate(
        is_short ? fields.opcode : opposite_of(fields.opcode), fields.a, fields.b,
        static_cast<int8_t>(is_short ? distance : transfer.size_words)));
    if (is_short) return;
    fields = {Opcode::kJmp};
    --distance;
  }
  if (transfer.size_words >= kFarJumpWords) return write_far_jump(fields.a, distance, code);
  code.push_back(ivm::encode_jump(fields.opcode, fields.a, static_cast<int16_t>(distance)));
}

std::vector<uint32_t> Assembler::finish() {
  measure();
  for (int round = 0; round < kShrinkingRounds; ++round) {
    for (Transfer& transfer : transfers_) {
      const int64_t distance = distance_of(transfer);
      if (std::in_range<int8_t>(distance)) {
        transfer.size_words = 1;
      } else if (std::in_range<int16_t>(distance) && std::in_range<int16_t>(distance - 1)) {
        transfer.size_words = is_conditional(transfer.fields) ? 2 : 1;
      }
    }
    measure();
  }
  std::vector<uint32_t> code;
  auto copied = words_.begin();
  for (const Transfer& transfer : transfers_) {
    const auto until = words_.begin() + transfer.place.words;
    code.insert(code.end(), copied, until);
    copied = until;
    write(transfer, code);
  }
  code.insert(code.end(), copied, words_.end());
  return code;
}

}  // namespace arbiter::kotodama
