#include "engine/ledger/stale_pages.h"

#include "engine/state/key_spaces.h"
#include "engine/state/record.h"

namespace arbiter::ledger {
namespace {

using Backlog = std::vector<kappa::FoldPages>;

constexpr size_t kLeastPageErasures = 256;

std::string backlog_key() {
  return state::fold_key('s');
}

Backlog read_backlog(const state::View& state) {
  const auto decode = [](codec::CborReader& in) {
    Backlog backlog(in.array());
    for (kappa::FoldPages& pages : backlog) {
      in.array_of(2);
      pages = {in.unsigned_integer(), in.unsigned_integer()};
    }
    return backlog;
  };
  return state::read_record(state, backlog_key(), decode).value_or(Backlog());
}

void write_backlog(const Backlog& backlog, state::Overlay& state) {
  if (backlog.empty()) return state.erase(backlog_key());
  std::string bytes;
  codec::CborWriter out(bytes);
  out.array(backlog.size());
  for (const kappa::FoldPages& pages : backlog) out.encoded(encode_fold_pages(pages));
  state.put(backlog_key(), std::move(bytes));
}

}  // namespace

void discard_pages(kappa::FoldPages pages, state::Overlay& state) {
  if (pages.count == 0) return;
  Backlog backlog = read_backlog(state);
  backlog.push_back(pages);
  write_backlog(backlog, state);
}

void sweep_stale_pages(state::Overlay& state) {
  Backlog backlog = read_backlog(state);
  if (backlog.empty()) return;
  for (size_t budget = kLeastPageErasures + 2 * state.diff().size(); budget > 0 && !backlog.empty();
       --budget) {
    kappa::FoldPages& pages = backlog.back();
    state.erase(kappa::fold_page_key(pages.proof_id, --pages.count));
    if (pages.count == 0) backlog.pop_back();
  }
  write_backlog(backlog, state);
}

}  // namespace arbiter::ledger
