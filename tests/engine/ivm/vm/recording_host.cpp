#include "tests/engine/ivm/vm/recording_host.h"

#include <algorithm>

#include "engine/codec/json.h"

namespace arbiter::ivm {
namespace {

std::string argument_text(HostCall& call, size_t index) {
  const auto value = call.value(index);
  if (!value) return std::to_string(static_cast<int64_t>(call.word(index)));
  if (const auto amount = Numeric::decode(value->payload)) return amount->text();
  if (const auto account = AccountId::decode(value->payload)) {
    return "@" + account->key.hex().substr(0, 6);
  }
  const auto definition = AssetDefinitionId::decode(value->payload);
  if (definition && !definition->alias.empty()) return definition->alias;
  const auto text = tlv_to_text(*value);
  return text ? *text : text.error().message;
}

/// By the first of its conventions.
size_t argument_count(Syscall number) {
  std::string_view arguments = info_of(number).convention;
  arguments = arguments.substr(0, arguments.find_first_of(";(-"));
  return arguments.empty() ? 0 : std::ranges::count(arguments, ',') + 1;
}

}  // namespace

Trapping<> RecordingHost::syscall(Syscall number, HostCall& call) {
  if (number == Syscall::kGetAuthority) return call.write(0, *AccountId::parse(kAuthority));
  std::string arguments;
  for (size_t i = 0; i < argument_count(number); ++i) {
    arguments += (i == 0 ? "" : ", ") + argument_text(call, i);
  }
  calls.push_back(fmt::format("{}({})", info_of(number).name, arguments));
  return {};
}

Trapping<std::optional<std::string>> RecordingHost::read_state(std::string_view path, HostCall&) {
  const auto found = state.find(std::string(path));
  return found == state.end() ? std::nullopt : std::optional(found->second);
}

Trapping<bool> RecordingHost::write_state(const StateKey& where, std::string_view value,
                                          HostCall&) {
  keys_[where.map].insert(where.key);
  return state.insert_or_assign(where.path, value).second;
}

Trapping<bool> RecordingHost::erase_state(const StateKey& where, HostCall&) {
  keys_[where.map].erase(where.key);
  return state.erase(where.path) == 1;
}

Trapping<uint64_t> RecordingHost::count_keys(std::string_view map, HostCall&) {
  return keys_[std::string(map)].size();
}

Trapping<std::vector<std::string>> RecordingHost::list_keys(std::string_view map, uint64_t start,
                                                            uint64_t most, HostCall&) {
  std::vector<std::string> listed;
  uint64_t position = 0;
  for (const std::string& key : keys_[std::string(map)]) {
    if (position++ >= start && listed.size() < most) listed.push_back(key);
  }
  return listed;
}

std::vector<std::string> transcript_of(const Outcome& outcome, const RecordingHost& host) {
  std::string paths = "paths";
  for (const auto& [path, value] : host.state) paths += " " + path;
  std::vector<std::string> lines = {
      outcome.trap ? fmt::format("{}: {}", name_of(outcome.trap->code), outcome.trap->message)
                   : codec::to_json(outcome.result),
      fmt::format("gas {}", outcome.gas_used),
      fmt::format("cycles {}", outcome.cycles),
      fmt::format("at {:#x}", outcome.address),
      "events " + codec::to_json(outcome.events),
      "output " + codec::to_hex(outcome.output),
      paths};
  for (const std::string& call : host.calls) lines.push_back("call " + call);
  return lines;
}

std::vector<std::string> transcript_of(const Program& program, const Invocation& invocation) {
  RecordingHost host;
  return transcript_of(run(program, invocation, host), host);
}

}  // namespace arbiter::ivm
