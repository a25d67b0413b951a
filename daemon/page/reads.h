#pragma once

#include "daemon/folds/fold_service.h"
#include "daemon/http/route.h"
#include "daemon/rounds/round_loop.h"

/// What the page shows, as docs/page.md lists it. Each function does a bounded amount of work,
/// changes nothing, and throws what `storage::guarded` catches. Numbers that a caller chose travel
/// within text, as JavaScript would round them.
namespace arbiter::daemon::page {

struct Sources {
  const storage::History& history;
  const RoundLoop& rounds;
  const FoldService& folds;
  crypto::PublicKey public_key;
};

using Read = Result<codec::Map>(const Sources& sources, const HttpRequest& request);

Result<codec::Map> read_status(const Sources& sources, const HttpRequest& request);
Result<codec::Map> read_votes(const Sources& sources, const HttpRequest& request);
Result<codec::Map> read_decisions(const Sources& sources, const HttpRequest& request);
Result<codec::Map> read_decision(const Sources& sources, const HttpRequest& request);
Result<codec::Map> read_versions(const Sources& sources, const HttpRequest& request);
Result<codec::Map> read_source(const Sources& sources, const HttpRequest& request);
Result<codec::Map> read_folds(const Sources& sources, const HttpRequest& request);
Result<codec::Map> read_contracts(const Sources& sources, const HttpRequest& request);
Result<codec::Map> read_contract(const Sources& sources, const HttpRequest& request);
Result<codec::Map> try_draft(const Sources& sources, const HttpRequest& request);

}  // namespace arbiter::daemon::page
