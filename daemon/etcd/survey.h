#pragma once

#include <span>
#include <string>
#include <vector>

#include "daemon/etcd/client.h"
#include "daemon/etcd/layout.h"

/// Reading the log without a watch. This defines what its records are.
namespace arbiter::daemon::etcd {

/// All but the records, at one revision.
struct Head {
  int64_t revision = 0;
  Marker marker;
  int64_t count = 0;  ///< The counter's version.
  ledger::LogCursor trimmed;
  int64_t trimmed_revision = 0;
};

struct Entry {
  uint64_t position = 0;  ///< 0 for a key that is no record, and only waits to be deleted.
  std::string key;
  int64_t revision = 0;  ///< The record is the value that the key had then.
};

/// `entries` has every record after `head.trimmed` through `head.revision`, and any keys that are
/// left over before them, by position.
struct Survey {
  Head head;
  std::vector<Entry> entries;

  std::span<const Entry> after(uint64_t position) const;
};

Attempt<Head> read_head(Client& client, const Layout& layout);
Attempt<Survey> survey_log(Client& client, const Layout& layout);

/// kBehind or kUnusable unless the log goes on from this record.
Attempt<> check_cursor(Client& client, const Survey& survey, const ledger::LogCursor& cursor);

/// The first few of `entries`, which is not empty: at least one, and at most 12 MiB.
Attempt<std::vector<ledger::LogRecord>> read_page(Client& client, std::span<const Entry> entries);

}  // namespace arbiter::daemon::etcd
