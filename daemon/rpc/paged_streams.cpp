#include "daemon/folds/fold_reads.h"
#include "daemon/rpc/backend.h"
#include "daemon/rpc/governance_reads.h"
#include "daemon/rpc/messages.h"
#include "engine/codec/text.h"
#include "storage/snapshots.h"

namespace arbiter::daemon {
namespace {

using Service = v1::Arbiter::AsyncService;

// A page ends after either.
constexpr int kPageItems = 1024;
constexpr size_t kPageBytes = size_t{256} << 10;

template <typename Page>
struct Source {
  /// Runs on a reader thread. Nothing means the end; or, with `follows`, the end so far.
  std::function<Result<std::optional<Page>>()> next;
  bool follows = false;
  std::function<bool(const Page&)> is_last;  ///< May be empty.
};

/// Reads a page only when the last has been sent, so a slow reader holds one page.
template <typename Request, typename Page, auto Listen,
          void (*Open)(Backend&, const Request&, Reply<Source<Page>>)>
class PagedStream final
    : public Stream,
      public std::enable_shared_from_this<PagedStream<Request, Page, Listen, Open>> {
 public:
  explicit PagedStream(Backend& backend) : backend_(backend) {}

  static void serve(Backend& backend) {
    const auto self = std::make_shared<PagedStream>(backend);
    // An idle follower has no operation whose failure would show that the client has gone.
    void* gone = EventLoop::on([self](bool) { self->end({}); });
    self->context_.AsyncNotifyWhenDone(gone);
    grpc::ServerCompletionQueue* queue = backend.events.queue();
    (backend.service.*Listen)(&self->context_, &self->request_, &self->writer_, queue, queue,
                              EventLoop::on([self, gone](bool arrived) {
                                arrived ? self->start() : EventLoop::discard(gone);
                              }));
  }

  void on_round() override {
    may_have_more_ = true;
    advance();
  }
  void on_stopping() override { end(stopping_error()); }

 private:
  void start() {
    serve(backend_);
    client_ = backend_.meter.client_of(context_);
    const auto opened = [self = this->shared_from_this()](Result<Source<Page>> source) {
      self->busy_ = false;
      if (!source) return self->end(source.error());
      self->source_ = *std::move(source);
      // So a follower can know that it will miss nothing from here on.
      if (self->source_.follows && !self->ending_) return self->send_headers();
      self->advance();
    };
    const Status room = backend_.add_stream(this->shared_from_this(), client_);
    room ? Open(backend_, request_, opened) : opened(room.error());
  }

  void* once_sent(EventLoop::Handler handler) {
    return EventLoop::on(backend_.meter.timing_send(context_, client_, std::move(handler)));
  }

  void send_headers() {
    busy_ = true;
    writer_.SendInitialMetadata(EventLoop::on([self = this->shared_from_this()](bool sent) {
      self->busy_ = false;
      sent ? self->advance() : self->end({});
    }));
  }

  void end(Status status) {
    if (!ending_) ending_ = std::move(status);
    advance();
  }

  void advance() {
    if (busy_ || (!ending_ && !may_have_more_)) return;
    busy_ = true;
    const auto self = this->shared_from_this();
    if (ending_) {
      return writer_.Finish(to_grpc(*ending_, context_),
                            once_sent([self](bool) { self->backend_.remove_stream(self); }));
    }
    may_have_more_ = false;
    backend_.template read<std::optional<Page>>(
        [&next = source_.next] { return next(); },
        [self](const Result<std::optional<Page>>& page) { self->send(page); });
  }

  void send(const Result<std::optional<Page>>& page) {
    if (!page || !*page) {
      busy_ = false;
      if (!page) return end(page.error());
      return source_.follows ? advance() : end({});
    }
    may_have_more_ = true;
    const bool is_last = source_.is_last && source_.is_last(**page);
    writer_.Write(**page, once_sent([self = this->shared_from_this(), is_last](bool sent) {
      self->busy_ = false;
      sent && !is_last ? self->advance() : self->end({});
    }));
  }

  Backend& backend_;
  grpc::ServerContext context_;
  std::string client_;
  Request request_;
  grpc::ServerAsyncWriter<Page> writer_{&context_};
  Source<Page> source_;
  bool busy_ = true;  ///< Not yet open, reading, writing or finished.
  bool may_have_more_ = true;
  std::optional<Status> ending_;
};

using LedgerPage = v1::StreamLedgerReply;

Result<std::optional<LedgerPage>> read_entries(const storage::History& history, uint64_t& index,
                                               uint64_t end) {
  end = std::min(end, history.progress()->certified.header.ledger_size);
  std::optional<LedgerPage> page;
  if (index < end) page.emplace();
  storage::RoundPtr round;
  for (size_t bytes = 0; index < end && page->entries_size() < kPageItems && bytes < kPageBytes;
       ++index) {
    if (!round || !round->holds(index)) {
      ARBITER_ASSIGN(round, history.round_holding(index));
    }
    to_message(entry_at(*round, index), round->entry(index), *page->add_entries());
    bytes += round->entry(index).size();
  }
  return page;
}

void open_ledger(Backend& backend, const v1::StreamLedgerRequest& request,
                 Reply<Source<LedgerPage>> reply) {
  const uint64_t end =
      request.follow() ? UINT64_MAX : backend.history.progress()->certified.header.ledger_size;
  if (request.from_index() > end) {
    return reply(error(ErrorCode::kNotFound,
                       "there is no entry {}: the ledger has {} certified, counted from 0",
                       request.from_index(), end));
  }
  const auto next = [&history = backend.history, index = request.from_index(), end]() mutable {
    return read_entries(history, index, end);
  };
  std::exchange(reply, nullptr)(Source<LedgerPage>{next, request.follow()});
}

using RoundsPage = v1::ExportRoundsReply;

std::optional<RoundsPage> read_rounds(const storage::RoundLog& rounds, uint64_t& round_id,
                                      uint64_t last_id) {
  if (round_id > last_id) return std::nullopt;
  RoundsPage page;
  for (size_t bytes = 0;
       round_id <= last_id && page.rounds_size() < kPageItems && bytes < kPageBytes; ++round_id) {
    const ledger::SignedHeader round = rounds.signed_header(round_id);
    page.add_rounds(ledger::encode_certified_batch({round, rounds.record(round.header).bytes}));
    bytes += page.rounds().rbegin()->size();
  }
  return page;
}

void open_rounds(Backend& backend, const v1::ExportRoundsRequest& request,
                 Reply<Source<RoundsPage>> reply) {
  const storage::History& history = backend.history;
  const uint64_t from_id = std::max<uint64_t>(request.from_round_id(), 1);
  const auto next =
      [&history, round_id = from_id,
       last_id =
           history.progress()->certified_id()]() mutable -> Result<std::optional<RoundsPage>> {
    // At each page, as pruning may overtake a slow reader.
    if (round_id <= history.first().round_id)
      return history.before_first(fmt::format("the batch of round {}", round_id));
    return read_rounds(history.rounds(), round_id, last_id);
  };
  std::exchange(reply, nullptr)(Source<RoundsPage>{next});
}

using SnapshotPage = v1::ExportSnapshotReply;

void open_snapshot(Backend& backend, const v1::ExportSnapshotRequest&,
                   Reply<Source<SnapshotPage>> reply) {
  using Frozen = std::shared_ptr<const storage::Tables>;
  const auto opened = [&history = backend.history,
                       reply = std::move(reply)](const Result<Frozen>& frozen) {
    if (!frozen) return reply(frozen.error());
    reply(Source<SnapshotPage>{[source = storage::SnapshotSource(history, *frozen)]() mutable {
      std::optional<SnapshotPage> page;
      if (std::optional<std::string> part = source.next_part())
        page.emplace().set_part(*std::move(part));
      return Result<std::optional<SnapshotPage>>(std::move(page));
    }});
  };
  backend.ask_replica<Frozen>(
      [deadline_ms = backend.intake.deadline_after(0)](Replica& replica, Now, Reply<Frozen> done) {
        replica.freeze(deadline_ms, std::move(done));
      },
      opened);
}

using ResultsPage = v1::ProofResults;

Result<std::optional<ResultsPage>> page_of(const std::vector<ledger::ProofRecord>& proofs) {
  std::optional<ResultsPage> page;
  for (const ledger::ProofRecord& proof : proofs) {
    if (proof.settled_index) to_message(proof, *(page ? *page : page.emplace()).add_results());
  }
  return page;
}

void open_results(Backend& backend, const v1::WatchProofResultsRequest& request,
                  Reply<Source<ResultsPage>> reply) {
  const storage::History& history = backend.history;
  const auto open = [&history, request]() -> Result<Source<ResultsPage>> {
    if (request.has_proof_id()) {
      const auto next = [&history,
                         id = request.proof_id()]() -> Result<std::optional<ResultsPage>> {
        ARBITER_ASSIGN(const ledger::ProofRecord proof, find_proof(history, id));
        return page_of({proof});
      };
      return Source<ResultsPage>{
          .next = next, .follows = true, .is_last = [](const ResultsPage&) { return true; }};
    }
    const auto next = [&history, name = codec::to_nfc(request.name()),
                       number = count_results(history)]() mutable {
      return page_of(next_results(history, name, number, kPageItems));
    };
    return Source<ResultsPage>{.next = next, .follows = true};
  };
  backend.read<Source<ResultsPage>>(open, std::move(reply));
}

void open_proposal(Backend& backend, const v1::GetProposalRequest& request,
                   Reply<Source<v1::Proposal>> reply) {
  std::exchange(reply, nullptr)(Source<v1::Proposal>{
      .next = [follower = ProposalFollower(
                   backend.history, request.proposal_id())]() mutable { return follower.next(); },
      .follows = true,
      .is_last = [](const v1::Proposal& proposal) { return proposal.closed_round_id() != 0; }});
}

}  // namespace

void serve_paged_streams(Backend& backend) {
  PagedStream<v1::StreamLedgerRequest, LedgerPage, &Service::RequestStreamLedger,
              open_ledger>::serve(backend);
  PagedStream<v1::ExportRoundsRequest, RoundsPage, &Service::RequestExportRounds,
              open_rounds>::serve(backend);
  PagedStream<v1::ExportSnapshotRequest, SnapshotPage, &Service::RequestExportSnapshot,
              open_snapshot>::serve(backend);
  PagedStream<v1::WatchProofResultsRequest, ResultsPage, &Service::RequestWatchProofResults,
              open_results>::serve(backend);
  PagedStream<v1::GetProposalRequest, v1::Proposal, &Service::RequestWatchProposal,
              open_proposal>::serve(backend);
}

}  // namespace arbiter::daemon
