#include "daemon/rounds/admission_queue.h"

namespace arbiter::daemon {

struct AdmissionQueue::Pending {
  Submission submission;
  std::vector<Result<Answer>> results;
  size_t size_bytes = 0;
  size_t taken = 0;
  size_t answered = 0;
};

const Submission& AdmissionQueue::Ticket::submission() const {
  return pending_->submission;
}

Status AdmissionQueue::push(Submission& submission) {
  ARBITER_INVARIANT(!submission.items.empty());
  auto pending = std::make_shared<Pending>();
  pending->results.resize(submission.items.size());
  for (const Submission::Item& item : submission.items) pending->size_bytes += item.size_bytes;

  const std::lock_guard lock(mutex_);
  if (closed_) return *closed_;
  if (size_ >= limit_ || size_bytes_ >= kMaxQueuedBytes) {
    return error(ErrorCode::kExhausted,
                 "the queue is full, with {} requests of {} bytes (the limits are {} and {}); "
                 "try again later",
                 size_, size_bytes_, limit_, kMaxQueuedBytes);
  }
  size_ += submission.items.size();
  size_bytes_ += pending->size_bytes;
  pending->submission = std::move(submission);
  waiting_.push_back(std::move(pending));
  return {};
}

size_t AdmissionQueue::size() const {
  const std::lock_guard lock(mutex_);
  return size_;
}

std::vector<AdmissionQueue::Ticket> AdmissionQueue::take(std::vector<ledger::Request>& requests) {
  std::vector<Ticket> tickets;
  size_t batch_bytes = 0;
  const std::lock_guard lock(mutex_);
  while (!waiting_.empty() && tickets.size() < kMaxBatchRequests && batch_bytes < kMaxBatchBytes) {
    Ticket& ticket = tickets.emplace_back();
    ticket.pending_ = waiting_.front();
    ticket.position_ = ticket.pending_->taken++;
    std::vector<Submission::Item>& items = ticket.pending_->submission.items;
    batch_bytes += items[ticket.position_].size_bytes;
    requests.push_back(std::move(items[ticket.position_].request));
    if (ticket.pending_->taken == items.size()) waiting_.pop_front();
  }
  return tickets;
}

void AdmissionQueue::answer(const Ticket& ticket, Result<Answer> result) {
  Pending& pending = *ticket.pending_;
  pending.results[ticket.position_] = std::move(result);
  if (++pending.answered < pending.results.size()) return;
  {
    const std::lock_guard lock(mutex_);
    size_ -= pending.results.size();
    size_bytes_ -= pending.size_bytes;
  }
  std::exchange(pending.submission.reply, nullptr)(std::move(pending.results));
}

void AdmissionQueue::close(Error cause) {
  const std::lock_guard lock(mutex_);
  closed_ = std::move(cause);
}

}  // namespace arbiter::daemon
