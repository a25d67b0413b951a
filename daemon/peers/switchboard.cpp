#include "daemon/peers/switchboard.h"

#include <algorithm>
#include <set>

#include "daemon/log/log.h"
#include "host/channel_credentials.h"

namespace arbiter::daemon {
namespace {

constexpr size_t kMaxAcceptedPerKey = 2;
constexpr size_t kMaxAcceptedStrangers = 32;
constexpr size_t kMaxAcceptedHandshakes = 64;
constexpr Link::Clock::duration kTick = std::chrono::milliseconds(100);
constexpr Link::Clock::duration kMaxBackoff = std::chrono::seconds(1);
// A link that ends sooner does not reset the backoff.
constexpr Link::Clock::duration kSteadyLink = std::chrono::seconds(2);

constexpr std::string_view kOtherFork = "it is in another network";
constexpr std::string_view kStopping = "the daemon is stopping";

/// A copy, so that its links can be closed while it is walked.
template <typename Links, typename Predicate>
Links those_of(const Links& links, const Predicate& wanted) {
  Links found;
  for (const auto& link : links) {
    if (wanted(*link)) found.push_back(link);
  }
  return found;
}

Error too_many_strangers() {
  return error(ErrorCode::kExhausted, "all {} links for keys that are not arbiters are taken",
               kMaxAcceptedStrangers);
}

}  // namespace

Switchboard::Switchboard(v1::Peering::AsyncService& service, EventLoop& events,
                         Mailboxes& mailboxes, PeerNetwork::Settings settings, Reports reports)
    : service_(service),
      events_(events),
      mailboxes_(mailboxes),
      settings_(std::move(settings)),
      reports_(std::move(reports)) {
  std::set<std::string> seen;
  for (const host::Address& address : settings_.addresses) {
    if (seen.insert(address.text()).second) dials_.push_back({address});
  }
}

void Switchboard::start() {
  report_links();
  listen();
  tick();
}

void Switchboard::stop() {
  if (std::exchange(stopped_, true)) return;
  ticker_.Cancel();
  for (const auto& link : Links(links_)) link->close(std::string(kStopping));
}

void Switchboard::set_arbiters(std::vector<crypto::PublicKey> keys) {
  arbiters_ = std::move(keys);
  trim_strangers();
}

void Switchboard::attend(const crypto::PublicKey& peer) {
  const auto found = connected_.find(peer);
  if (found == connected_.end()) return;
  for (const auto& link : found->second) link->advance();
}

void Switchboard::listen() {
  LinkCall::accept(service_, events_, [this](const std::shared_ptr<LinkCall>& call) {
    listen();
    if (stopped_)
      return call->refuse({ErrorCode::kUnavailable, std::string(kStopping)}, [](bool) {});
    const Links unfinished =
        those_of(links_, [](const Link& link) { return link.is_accepted() && !link.is_proved(); });
    if (unfinished.size() >= kMaxAcceptedHandshakes) unfinished[0]->close("too many handshakes");
    add_link(LinkRole::kListener)->answer(call);
  });
}

void Switchboard::tick() {
  if (stopped_) return;
  for (const auto& link : Links(links_)) link->check_time();
  const Link::Clock::time_point now = Link::Clock::now();
  for (Dial& dial : dials_) {
    if (dial.link != nullptr || dial.is_ourselves || now < dial.due_at) continue;
    const std::shared_ptr<Link> link = add_link(LinkRole::kCaller);
    dial.link = link.get();
    dial.dialed_at = now;
    link->dial(dial.address, host::channel_credentials(current_tls(settings_.tls).get()), events_);
  }
  const gpr_timespec delay =
      gpr_time_from_nanos(std::chrono::nanoseconds(kTick).count(), GPR_TIMESPAN);
  ticker_.Set(events_.queue(), gpr_time_add(gpr_now(GPR_CLOCK_MONOTONIC), delay),
              EventLoop::on([this](bool) { tick(); }));
}

std::shared_ptr<Link> Switchboard::add_link(LinkRole role) {
  Link::Owner& owner = *this;
  return links_.emplace_back(
      std::make_shared<Link>(owner, mailboxes_, Handshake(role, settings_.fork_id, settings_.key)));
}

Status Switchboard::on_hello(Link& link) {
  Dial* dial = dial_of(link);
  if (dial == nullptr) return {};
  // The nonce tells us from a second daemon that was given our key.
  dial->is_ourselves = std::any_of(links_.begin(), links_.end(), [&link](const auto& other) {
    return other->is_accepted() && other->ours().nonce == link.theirs().nonce;
  });
  if (dial->is_ourselves) return invalid("this is our own address");
  const auto expected = settings_.expected_keys.find(dial->address.text());
  if (expected != settings_.expected_keys.end() && expected->second != link.theirs().key) {
    return invalid("it has the key {}, not {}", link.theirs().key.hex(), expected->second.hex());
  }
  return {};
}

Status Switchboard::admit(Link& link) {
  const LinkEnd& peer = link.theirs();
  if (link.is_of_our_fork() && peer.key == link.ours().key) {
    return invalid("two daemons have the key {}", peer.key.hex());
  }
  return link.is_accepted() ? make_room_for(peer.key) : Status();
}

void Switchboard::on_proved(Link& link) {
  if (link.is_of_our_fork()) connect(link);
  if (Dial* dial = dial_of(link)) {
    dial->proved = link.theirs();
    link.is_of_our_fork() ? dial->detail.clear() : note(*dial, std::string(kOtherFork));
    // The key that was at this address before may be a stranger now.
    trim_strangers();
  }
  report_links();
}

void Switchboard::on_closed(Link& link, const std::string& cause) {
  std::erase(links_, link.shared_from_this());
  if (link.is_proved() && link.is_of_our_fork()) disconnect(link, cause);
  Dial* dial = dial_of(link);
  if (dial != nullptr) {
    const Link::Clock::time_point now = Link::Clock::now();
    const bool was_steady = link.is_proved() && now - dial->dialed_at >= kSteadyLink;
    dial->backoff = was_steady ? kTick : std::clamp(2 * dial->backoff, kTick, kMaxBackoff);
    // Less a tick, as it then waits for the next one.
    dial->due_at = now + dial->backoff - kTick;
    dial->link = nullptr;
    if (!link.is_proved()) {
      note(*dial, cause);
    } else if (link.is_of_our_fork()) {
      dial->detail = cause;
    }
  }
  if (dial != nullptr || link.is_proved()) report_links();
}

Status Switchboard::make_room_for(const crypto::PublicKey& key) {
  const Links same_key = those_of(links_, [&key](const Link& link) {
    return link.is_accepted() && link.is_proved() && link.theirs().key == key;
  });
  const bool is_full = is_stranger(key) && accepted_strangers().size() >= kMaxAcceptedStrangers;
  if (is_full && same_key.empty()) return too_many_strangers();
  // The old link goes, as a peer that has restarted cannot close it.
  if (is_full || same_key.size() >= kMaxAcceptedPerKey) same_key[0]->close("it called again");
  return {};
}

void Switchboard::trim_strangers() {
  const Links strangers = accepted_strangers();
  for (size_t i = kMaxAcceptedStrangers; i < strangers.size(); ++i) {
    strangers[i]->close(too_many_strangers().message);
  }
}

bool Switchboard::is_stranger(const crypto::PublicKey& key) const {
  const auto has_key = [&key](const Dial& dial) { return dial.proved && dial.proved->key == key; };
  return std::find(arbiters_.begin(), arbiters_.end(), key) == arbiters_.end() &&
         std::none_of(dials_.begin(), dials_.end(), has_key);
}

Switchboard::Links Switchboard::accepted_strangers() const {
  return those_of(links_, [this](const Link& link) {
    return link.is_accepted() && link.is_proved() && is_stranger(link.theirs().key);
  });
}

void Switchboard::connect(Link& link) {
  const crypto::PublicKey& key = link.theirs().key;
  Links& links = connected_[key];
  if (links.empty()) {
    mailboxes_.open(key);
    const Dial* dial = dial_of(link);
    log_info(fmt::format("peer {} is connected: {}", key.hex(),
                         dial != nullptr ? "we called " + dial->address.text() : "it called us"));
  } else {
    links.back()->set_spare(true);
  }
  links.push_back(link.shared_from_this());
}

void Switchboard::disconnect(Link& link, const std::string& cause) {
  const crypto::PublicKey& key = link.theirs().key;
  Links& links = connected_.at(key);
  std::erase(links, link.shared_from_this());
  if (links.empty()) {
    connected_.erase(key);
    mailboxes_.close(key);
    if (!stopped_) log_warning(fmt::format("peer {} is lost: {}", key.hex(), cause));
  } else if (!stopped_) {
    links.back()->set_spare(false);
    links.back()->advance();
  }
}

Switchboard::Dial* Switchboard::dial_of(const Link& link) {
  for (Dial& dial : dials_) {
    if (dial.link == &link) return &dial;
  }
  return nullptr;
}

void Switchboard::note(Dial& dial, const std::string& detail) {
  if (std::exchange(dial.detail, detail) == detail || dial.is_ourselves || stopped_) return;
  log_warning(fmt::format("no link to {}: {}", dial.address.text(), detail));
}

void Switchboard::report_links() const {
  std::vector<PeerLink> report;
  std::set<std::pair<crypto::PublicKey, ForkId>> listed;
  const auto describe = [&](PeerLink& entry, const LinkEnd& peer) {
    entry.public_key = peer.key;
    entry.fork_id = peer.fork_id;
    entry.connected = peer.fork_id == settings_.fork_id && connected_.contains(peer.key);
    if (entry.connected) entry.detail.clear();
    return listed.emplace(peer.key, peer.fork_id).second;
  };
  for (const Dial& dial : dials_) {
    if (dial.is_ourselves) continue;
    report.push_back({.address = dial.address.text(), .detail = dial.detail});
    if (dial.proved) describe(report.back(), *dial.proved);
  }
  for (const auto& link : links_) {
    if (!link->is_proved()) continue;
    PeerLink entry{.detail = std::string(kOtherFork)};
    if (describe(entry, link->theirs())) report.push_back(std::move(entry));
  }
  reports_.on_links(std::move(report));
}

}  // namespace arbiter::daemon
