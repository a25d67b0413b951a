#include "daemon/rpc/backend.h"
#include "daemon/rpc/messages.h"

namespace arbiter::daemon {
namespace {

// A message ends after either.
constexpr int kPageEntries = 1024;
constexpr size_t kPageBytes = size_t{256} << 10;

using Page = v1::StreamLedgerReply;

Result<Page> read_page(const storage::Chain& chain, uint64_t index, uint64_t end) {
  Page page;
  storage::RoundPtr stored;
  for (size_t bytes = 0; index < end && page.entries_size() < kPageEntries && bytes < kPageBytes;
       ++index) {
    if (!stored || !stored->round.holds(index)) {
      ARBITER_ASSIGN(stored, chain.round_holding(index));
    }
    const std::string& canonical = stored->round.entry(index);
    to_message(entry_at(*stored, index), canonical, *page.add_entries());
    bytes += canonical.size();
  }
  return page;
}

/// Reads a page only when the last has been sent, so a slow reader holds one page.
class LedgerStream final : public Stream, public std::enable_shared_from_this<LedgerStream> {
 public:
  explicit LedgerStream(Backend& backend) : backend_(backend) {}

  void listen() {
    // An idle follower has no operation whose failure would show that the client has gone.
    void* gone = EventLoop::on([self = shared_from_this()](bool) { self->end({}); });
    context_.AsyncNotifyWhenDone(gone);
    grpc::ServerCompletionQueue* queue = backend_.events.queue();
    backend_.service.RequestStreamLedger(
        &context_, &request_, &writer_, queue, queue,
        EventLoop::on([self = shared_from_this(), gone](bool arrived) {
          arrived ? self->start() : EventLoop::discard(gone);
        }));
  }

  void on_round() override { advance(); }
  void on_stopping() override { end(stopping_error()); }

 private:
  uint64_t ledger_size() const { return backend_.chain.head()->header().ledger_size; }

  void start() {
    serve_ledger_streams(backend_);
    busy_ = false;
    next_index_ = request_.from_index();
    end_index_ = ledger_size();
    if (const Status room = backend_.add_stream(shared_from_this()); !room) return end(room);
    if (next_index_ > end_index_ && !request_.follow()) {
      return end(error(ErrorCode::kNotFound,
                       "there is no entry {}: the ledger has {}, counted from 0", next_index_,
                       end_index_));
    }
    advance();
  }

  void end(Status status) {
    if (!ending_) ending_ = std::move(status);
    advance();
  }

  void advance() {
    if (busy_) return;
    if (request_.follow()) end_index_ = ledger_size();
    if (!ending_ && next_index_ >= end_index_) {
      if (request_.follow()) return;
      ending_ = Status();
    }
    busy_ = true;
    const auto self = shared_from_this();
    if (ending_) {
      return writer_.Finish(to_grpc(*ending_),
                            EventLoop::on([self](bool) { self->backend_.remove_stream(self); }));
    }
    backend_.read<Page>([&chain = backend_.chain, from = next_index_,
                         to = end_index_] { return read_page(chain, from, to); },
                        [self](const Result<Page>& page) { self->send(page); });
  }

  void send(const Result<Page>& page) {
    if (!page) {
      busy_ = false;
      return end(page.error());
    }
    next_index_ += page->entries_size();
    writer_.Write(*page, EventLoop::on([self = shared_from_this()](bool sent) {
      self->busy_ = false;
      sent ? self->advance() : self->end({});
    }));
  }

  Backend& backend_;
  grpc::ServerContext context_;
  v1::StreamLedgerRequest request_;
  grpc::ServerAsyncWriter<Page> writer_{&context_};
  uint64_t next_index_ = 0;
  uint64_t end_index_ = 0;
  bool busy_ = true;  ///< Not yet started, reading, writing or finished.
  std::optional<Status> ending_;
};

}  // namespace

void serve_ledger_streams(Backend& backend) {
  std::make_shared<LedgerStream>(backend)->listen();
}

}  // namespace arbiter::daemon
