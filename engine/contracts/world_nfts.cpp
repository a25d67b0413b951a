#include "engine/contracts/document_gas.h"
#include "engine/contracts/world.h"

namespace arbiter::contracts {

using ivm::DomainId;
using ivm::NftId;

Trapping<> World::register_domain(const DomainId& domain, codec::Map profile) {
  if (!store_.put(key_of(Table::kDomain, domain.text()), DomainRecord{actors_.authority}.encode()))
    return trap(TrapCode::kAlreadyExists, "the domain {} exists", domain.text());
  listed_domains().insert(domain.text(), store_);
  ARBITER_TRY(write_profile(profile_key(domain), std::move(profile)));
  return note("domain.register", {{"domain", domain.text()}, {"owner", actors_.authority.text()}});
}

Trapping<DomainRecord> World::find_domain(const DomainId& domain) {
  if (const auto record = read<DomainRecord>(store_, key_of(Table::kDomain, domain.text())))
    return *record;
  if (!actors_.lenient) return trap(TrapCode::kNotFound, "there is no domain {}", domain.text());
  ARBITER_TRY(assume(fmt::format("the domain {} exists", domain.text())));
  return DomainRecord{actors_.authority};
}

Trapping<> World::unregister_domain(const DomainId& domain) {
  ARBITER_ASSIGN(const DomainRecord record, find_domain(domain));
  ARBITER_TRY(require_owner(record.owner, domain.text()));
  if (record.nfts > 0)
    return trap(TrapCode::kPermission, "{} NFTs of {} are still held", record.nfts, domain.text());
  store_.erase(key_of(Table::kDomain, domain.text()));
  store_.erase(profile_key(domain));
  listed_domains().erase(domain.text(), store_);
  return note("domain.unregister", {{"domain", domain.text()}});
}

Trapping<> World::transfer_domain(const std::optional<AccountId>& from, const DomainId& domain,
                                  const AccountId& to) {
  ARBITER_ASSIGN(DomainRecord record, find_domain(domain));
  if (from && *from != record.owner)
    ARBITER_TRY(refuse(fmt::format("{} must belong to {}", domain.text(), from->text())));
  ARBITER_TRY(require_owner(record.owner, domain.text()));
  const AccountId owner = std::exchange(record.owner, to);
  store_.put(key_of(Table::kDomain, domain.text()), record.encode());
  return note("domain.transfer",
              {{"domain", domain.text()}, {"from", owner.text()}, {"to", to.text()}});
}

Trapping<> World::mint_nft(const NftId& nft, const AccountId& owner) {
  ARBITER_ASSIGN(DomainRecord domain, find_domain(nft.domain));
  ARBITER_TRY(authorize(domain.owner, Right::kIssue, nft.domain.text()));
  if (!store_.put(key_of(Table::kNft, nft.text()), NftRecord{owner}.encode()))
    return trap(TrapCode::kAlreadyExists, "the NFT {} exists", nft.text());
  listed_nfts().insert(nft.text(), store_);
  ++domain.nfts;
  ++domain.minted;
  store_.put(key_of(Table::kDomain, nft.domain.text()), domain.encode());
  return note("nft.mint", {{"nft", nft.text()}, {"to", owner.text()}});
}

Trapping<> World::mint_numbered_nft(const AccountId& owner) {
  const DomainId genesis{{"genesis"}};
  ARBITER_ASSIGN(const DomainRecord domain, find_domain(genesis));
  return mint_nft({genesis, {fmt::format("nft_number_{}_for_{}", domain.minted, owner.key.hex())}},
                  owner);
}

Trapping<NftRecord> World::nft_to_change(const NftId& nft) {
  const std::string key = key_of(Table::kNft, nft.text());
  if (actors_.lenient && !store_.get(key)) {
    ARBITER_TRY(assume(fmt::format("the NFT {} exists", nft.text())));
    ARBITER_TRY(mint_nft(nft, actors_.authority));
  }
  std::optional<NftRecord> record = read_document<NftRecord>(store_, key);
  if (!record) return trap(TrapCode::kNotFound, "there is no NFT {}", nft.text());
  ARBITER_TRY(authorize(record->owner, Right::kNft, nft.text()));
  return *std::move(record);
}

Trapping<> World::transfer_nft(const AccountId& from, const NftId& nft, const AccountId& to) {
  ARBITER_ASSIGN(NftRecord record, nft_to_change(nft));
  if (record.owner != from)
    ARBITER_TRY(refuse(fmt::format("{} must belong to {}", nft.text(), from.text())));
  record.owner = to;
  store_.put(key_of(Table::kNft, nft.text()), record.encode());
  return note("nft.transfer", {{"nft", nft.text()}, {"from", from.text()}, {"to", to.text()}});
}

Trapping<> World::set_nft_metadata(const NftId& nft, const std::optional<ivm::Name>& field,
                                   codec::Value value) {
  ARBITER_ASSIGN(NftRecord record, nft_to_change(nft));
  if (!field) {
    record.metadata = std::move(value);
  } else if (codec::Map* fields = record.metadata.map()) {
    fields->set(field->value, std::move(value));
  } else {
    return trap(TrapCode::kBadCall, "the metadata of {} is not an object", nft.text());
  }
  std::string bytes = record.encode();
  if (bytes.size() > ivm::kMaxJsonBytes)
    return trap(TrapCode::kLimit, "an NFT has at most {} bytes", ivm::kMaxJsonBytes);
  store_.put(key_of(Table::kNft, nft.text()), std::move(bytes));
  return note("nft.metadata", {{"nft", nft.text()}});
}

Trapping<> World::burn_nft(const NftId& nft) {
  ARBITER_ASSIGN(const NftRecord record, nft_to_change(nft));
  ARBITER_ASSIGN(DomainRecord domain, find_domain(nft.domain));
  --domain.nfts;
  store_.put(key_of(Table::kDomain, nft.domain.text()), domain.encode());
  store_.erase(key_of(Table::kNft, nft.text()));
  listed_nfts().erase(nft.text(), store_);
  return note("nft.burn", {{"nft", nft.text()}, {"from", record.owner.text()}});
}

}  // namespace arbiter::contracts
