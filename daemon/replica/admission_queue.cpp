#include "daemon/replica/admission_queue.h"

namespace arbiter::daemon {
namespace {

bool is_behind_a_gap(const Ticket& ticket) {
  return ticket.submission.line_is_broken && *ticket.submission.line_is_broken;
}

}  // namespace

bool Load::add(const Submission::Item& item, const TicketPtr& ticket) {
  if (requests + item.requests > ledger::kMaxBatchRequests ||
      items.size() + item.bytes.size() > ledger::kMaxBatchBytes) {
    return false;
  }
  items += item.bytes;
  extents.push_back({item.bytes.size(), item.requests});
  requests += item.requests;
  if (shares.empty() || shares.back().ticket != ticket) shares.push_back({ticket});
  shares.back().requests += item.requests;
  return true;
}

void Load::drop_decided(size_t count) {
  ARBITER_INVARIANT(decided <= count && count < requests);
  size_t newly = count - decided;
  auto share = shares.begin();
  for (; share->requests <= newly; ++share) newly -= share->requests;
  share->requests -= newly;
  shares.erase(shares.begin(), share);

  size_t dropped_bytes = 0;
  auto extent = extents.begin();
  for (decided = count; extent->requests <= decided; ++extent) {
    decided -= extent->requests;
    requests -= extent->requests;
    dropped_bytes += extent->size_bytes;
  }
  extents.erase(extents.begin(), extent);
  items.erase(0, dropped_bytes);
}

Status AdmissionQueue::push(Submission& submission) {
  ARBITER_INVARIANT(!submission.items.empty());
  auto ticket = std::make_shared<Ticket>();
  for (const Submission::Item& item : submission.items) {
    ticket->requests += item.requests;
    ticket->size_bytes += item.bytes.size();
  }

  const std::lock_guard lock(mutex_);
  if (refusal_) return refusal_->at("the request is not recorded");
  if (size_ >= limit_ || size_bytes_ >= kMaxQueuedBytes) {
    return error(ErrorCode::kExhausted,
                 "the queue is full, with {} requests of {} bytes (the limits are {} and {}); "
                 "try again later",
                 size_, size_bytes_, limit_, kMaxQueuedBytes);
  }
  size_ += ticket->requests;
  size_bytes_ += ticket->size_bytes;
  ticket->submission = std::move(submission);
  waiting_.push_back(std::move(ticket));
  return {};
}

size_t AdmissionQueue::size() const {
  const std::lock_guard lock(mutex_);
  return size_;
}

bool AdmissionQueue::has_waiting() const {
  const std::lock_guard lock(mutex_);
  return !waiting_.empty();
}

void AdmissionQueue::fill(Load& load) {
  const std::lock_guard lock(mutex_);
  for (; !waiting_.empty(); waiting_.pop_front()) {
    Ticket& ticket = *waiting_.front();
    if (is_behind_a_gap(ticket)) return;  // Until `take_expired` has it.
    for (std::vector<Submission::Item>& items = ticket.submission.items;
         ticket.items_taken < items.size();) {
      Submission::Item& item = items[ticket.items_taken];
      if (!load.add(item, waiting_.front())) return;
      ++ticket.items_taken;
      ticket.requests_taken += item.requests;
      std::string().swap(item.bytes);
    }
  }
}

std::vector<TicketPtr> AdmissionQueue::take_expired(int64_t steady_ms) {
  std::vector<TicketPtr> expired;
  const std::lock_guard lock(mutex_);
  std::erase_if(waiting_, [&](const TicketPtr& ticket) {
    if (ticket->submission.deadline_ms > steady_ms && !is_behind_a_gap(*ticket)) return false;
    if (ticket->submission.line_is_broken) *ticket->submission.line_is_broken = true;
    expired.push_back(ticket);
    return true;
  });
  return expired;
}

void AdmissionQueue::release(const Ticket& ticket) {
  const std::lock_guard lock(mutex_);
  size_ -= ticket.requests;
  size_bytes_ -= ticket.size_bytes;
}

void AdmissionQueue::refuse(std::optional<Error> cause) {
  const std::lock_guard lock(mutex_);
  refusal_ = std::move(cause);
}

}  // namespace arbiter::daemon
