// The spellings of an account: I105, the older Base58, and the key's multihash.

#include <algorithm>
#include <array>
#include <vector>

#include "engine/ivm/format/hex_text.h"
#include "engine/ivm/format/identifiers.h"

namespace arbiter::ivm {
namespace {

using namespace std::string_view_literals;
using Digits = std::vector<uint8_t>;

constexpr size_t kMaxAddressBytes = 256;
constexpr size_t kCheckDigits = 6;
constexpr std::string_view kBase58 = "123456789ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz";
// The 47 digits after those, in the order of the iroha poem.
constexpr size_t kKanaBytes = 3;
constexpr std::string_view kKana = "ｲﾛﾊﾆﾎﾍﾄﾁﾘﾇﾙｦﾜｶﾖﾀﾚｿﾂﾈﾅﾗﾑｳヰﾉｵｸﾔﾏｹﾌｺｴﾃｱｻｷﾕﾒﾐｼヱﾋﾓｾｽ";
constexpr std::string_view kWideKana =
    "イロハニホヘトチリヌルヲワカヨタレソツネナラムウヰノオクヤマケフコエテアサキユメミシヱヒモセ"
    "ス";
/// Each digit's bytes, and how many of them count.
constexpr auto kDigitSpellings = [] {
  std::array<std::pair<std::array<char, kKanaBytes>, uint8_t>, 105> table{};
  for (size_t digit = 0; digit < table.size(); ++digit) {
    const std::string_view letters =
        digit < kBase58.size() ? kBase58.substr(digit, 1)
                               : kKana.substr((digit - kBase58.size()) * kKanaBytes, kKanaBytes);
    std::copy(letters.begin(), letters.end(), table[digit].first.begin());
    table[digit].second = static_cast<uint8_t>(letters.size());
  }
  return table;
}();
/// Says that one Ed25519 key of 32 bytes follows.
constexpr std::string_view kSingleKey = "\x02\x00\x01\x20"sv;

/// Both run from the highest digit. No address starts with a zero, so none is kept.
template <uint64_t From, uint64_t To>
Digits change_base(const Digits& digits) {
  // Four digits of the result make a limb, and three of the input a step, which fits 64 bits.
  constexpr uint64_t kLimb = To * To * To * To;
  std::vector<uint32_t> limbs;
  limbs.reserve(digits.size());
  for (size_t next = 0; next < digits.size();) {
    uint64_t carry = 0;
    uint64_t factor = 1;
    for (int taken = 0; taken < 3 && next < digits.size(); ++taken, factor *= From)
      carry = carry * From + digits[next++];
    for (uint32_t& limb : limbs) {
      carry += limb * factor;
      limb = static_cast<uint32_t>(carry % kLimb);
      carry /= kLimb;
    }
    for (; carry != 0; carry /= kLimb) limbs.push_back(static_cast<uint32_t>(carry % kLimb));
  }
  Digits result(4 * limbs.size());
  auto place = result.rbegin();
  for (uint64_t limb : limbs) {
    for (int i = 0; i < 4; ++i, limb /= To) *place++ = static_cast<uint8_t>(limb % To);
  }
  result.erase(result.begin(), std::find_if(result.begin(), result.end(),
                                            [](uint8_t digit) { return digit != 0; }));
  return result;
}

/// What each value of a checksum's top five bits feeds back into it.
constexpr auto kChecksumFeedback = [] {
  constexpr std::array<uint32_t, 5> kGenerator = {0x3b6a57b2, 0x26508e6d, 0x1ea119fa, 0x3d4233dd,
                                                  0x2a1462b3};
  std::array<uint32_t, 32> table{};
  for (uint32_t top = 0; top < table.size(); ++top) {
    for (size_t i = 0; i < kGenerator.size(); ++i) table[top] ^= (top >> i & 1) * kGenerator[i];
  }
  return table;
}();

/// Bech32m (BIP 350) under the prefix `snx`.
Digits check_digits(const Digits& bytes) {
  uint32_t sum = 1;
  const auto feed = [&sum](unsigned group) {
    sum = (sum & 0x1ffffff) << 5 ^ (group & 31) ^ kChecksumFeedback[sum >> 25];
  };
  for (const char letter : "snx"sv) feed(letter >> 5);
  feed(0);
  for (const char letter : "snx"sv) feed(letter);
  unsigned pending = 0;
  unsigned bits = 0;
  for (const uint8_t byte : bytes) {
    pending = pending << 8 | byte;
    for (bits += 8; bits >= 5; bits -= 5) feed(pending >> (bits - 5));
  }
  if (bits > 0) feed(pending << (5 - bits));
  for (size_t i = 0; i < kCheckDigits; ++i) feed(0);
  sum ^= 0x2bc830a3;

  Digits digits;
  digits.reserve(kCheckDigits);
  for (size_t i = kCheckDigits; i-- > 0;) digits.push_back(sum >> (5 * i) & 31);
  return digits;
}

std::optional<Digits> address_digits(std::string_view text) {
  Digits digits;
  while (!text.empty()) {
    size_t digit = kBase58.find(text.front());
    if (digit != std::string_view::npos) {
      text.remove_prefix(1);
    } else {
      const std::string_view kana = text.substr(0, kKanaBytes);
      const size_t at = std::min(kKana.find(kana), kWideKana.find(kana));
      if (kana.size() < kKanaBytes || at == std::string_view::npos || at % kKanaBytes != 0) {
        return std::nullopt;
      }
      digit = kBase58.size() + at / kKanaBytes;
      text.remove_prefix(kKanaBytes);
    }
    digits.push_back(static_cast<uint8_t>(digit));
  }
  if (digits.empty() || digits.front() == 0) return std::nullopt;
  return digits;
}

Result<AccountId> account_in(std::string_view canonical) {
  if (canonical.starts_with(kSingleKey)) {
    if (const auto key = crypto::PublicKey::from_bytes(canonical.substr(kSingleKey.size()))) {
      return AccountId{*key};
    }
  }
  return invalid("only accounts of one Ed25519 key are supported");
}

/// The bytes of an I105 address without its prefix, if its check digits are right.
std::optional<std::string> i105_bytes(std::string_view text) {
  auto digits = address_digits(text);
  if (!digits || digits->size() <= kCheckDigits) return std::nullopt;
  const Digits check(digits->end() - kCheckDigits, digits->end());
  digits->resize(digits->size() - kCheckDigits);
  const Digits bytes = change_base<105, 256>(*digits);
  if (check_digits(bytes) != check) return std::nullopt;
  return std::string(bytes.begin(), bytes.end());
}

/// The sizes that the network's prefix may have. After `n`, its number runs into the address.
std::vector<size_t> prefix_sizes(std::string_view text) {
  for (const std::string_view prefix : {"sora", "test", "dev", "ｓｏｒａ", "ｔｅｓｔ", "ｄｅｖ"}) {
    if (text.starts_with(prefix)) return {prefix.size()};
  }
  std::vector<size_t> sizes;
  if (!text.starts_with('n')) return sizes;
  for (size_t i = 1; i <= 5 && i < text.size() && text[i] >= '0' && text[i] <= '9'; ++i) {
    sizes.push_back(i + 1);
  }
  return sizes;
}

/// Two bytes of network, the account, and two that upstream never checks.
std::optional<std::string> base58_bytes(std::string_view text) {
  if (text.find_first_not_of(kBase58) != std::string_view::npos) return std::nullopt;
  const auto digits = address_digits(text);
  if (!digits) return std::nullopt;
  const Digits bytes = change_base<58, 256>(*digits);
  if (bytes.size() < 4 || bytes[0] != 0x71 || bytes[1] != 0x0b) return std::nullopt;
  return std::string(bytes.begin() + 2, bytes.end() - 2);
}

}  // namespace

Result<AccountId> AccountId::parse(std::string_view text) {
  if (text.size() > kMaxAddressBytes) return invalid("too long for an account");
  if (text.starts_with("ed0120")) {
    const std::string bytes = from_any_case_hex(text.substr(6)).value_or("");
    if (const auto read = crypto::PublicKey::from_bytes(bytes)) return AccountId{*read};
    return invalid("an account has 64 hex digits after `ed0120`");
  }
  const std::vector<size_t> prefixes = prefix_sizes(text);
  for (const size_t size : prefixes) {
    if (const auto bytes = i105_bytes(text.substr(size))) return account_in(*bytes);
  }
  if (!prefixes.empty()) return invalid("an account's check digits are wrong");
  if (const auto bytes = base58_bytes(text)) return account_in(*bytes);
  return invalid("not an account: expected I105 (`sora...`), Base58, or `ed0120` and a key");
}

std::string AccountId::text() const {
  Digits bytes(kSingleKey.begin(), kSingleKey.end());
  bytes.insert(bytes.end(), key.bytes.begin(), key.bytes.end());
  Digits digits = change_base<256, 105>(bytes);
  for (const uint8_t digit : check_digits(bytes)) digits.push_back(digit);
  std::string address = "sora";
  size_t size = address.size();
  address.resize(size + digits.size() * kKanaBytes);
  for (const uint8_t digit : digits) {
    const auto& [letters, length] = kDigitSpellings[digit];
    std::copy(letters.begin(), letters.end(), &address[size]);
    size += length;
  }
  address.resize(size);
  return address;
}

}  // namespace arbiter::ivm
