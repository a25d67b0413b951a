#pragma once

#include <cstdint>
#include <vector>

#include "engine/ivm/format/opcodes.h"

namespace arbiter::kotodama {

/// The branch that is taken when `test` is not.
ivm::Opcode opposite_of(ivm::Opcode test);

/// Collects instructions, and gives each branch, jump and call a form that reaches its label.
class Assembler {
 public:
  using Label = uint32_t;

  /// Gives the first. The others follow it.
  Label new_labels(size_t count);
  void place(Label label);

  void put(uint32_t word) { words_.push_back(word); }
  void put_constant(uint8_t target, int64_t number);
  // When they go far, these change kFirstScratch and kSecondScratch.
  void branch(ivm::Opcode test, uint8_t left, uint8_t right, Label target);
  void jump(Label target);
  void call(Label target);

  /// The code will have at least this many.
  size_t least_words() const { return words_.size() + transfers_.size(); }

  /// The code does not depend on where it is loaded.
  std::vector<uint32_t> finish();
  /// After `finish`.
  uint32_t word_at(Label label) const { return word_at(places_[label]); }

 private:
  /// How many of each come before it.
  struct Place {
    uint32_t words = 0;
    uint32_t transfers = 0;
  };

  struct Transfer {
    Place place;
    ivm::Instruction fields;  ///< Of a branch, JMP or JAL, without the offset.
    Label target = 0;
    uint32_t size_words = 0;
  };

  Place here() const;
  uint32_t word_at(Place place) const { return place.words + transfer_words_[place.transfers]; }
  int64_t distance_of(const Transfer& transfer) const;
  void add_transfer(ivm::Instruction fields, Label target);
  void measure();
  void write(const Transfer& transfer, std::vector<uint32_t>& code) const;

  std::vector<uint32_t> words_;
  std::vector<Transfer> transfers_;
  std::vector<Place> places_;
  std::vector<uint32_t> transfer_words_;  ///< The size of the first n transfers.
};

}  // namespace arbiter::kotodama
