#pragma once

#include <string>
#include <string_view>

/// What the daemon tells systemd. Under anything else, none of this has an effect.
namespace arbiter::daemon {

/// Ends the wait of `systemctl start`.
void tell_systemd_started();

/// Whether standard error leads to the journal, which takes a line's priority from a prefix.
bool is_heard_by_journal();
/// The text for standard error, with each line marked as of this syslog priority.
std::string with_priority(int priority, std::string_view text);

}  // namespace arbiter::daemon
