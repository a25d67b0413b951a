-- heavy
-- Three replicas change and gossip at random. At every turn, the laws hold for what they have.
local encode = json.encode_canonical

local function check_laws(kind, change, seed)
  local generator, merge = rng(seed), kind.merge
  local replicas = { kind.new(), kind.new(), kind.new() }
  for _ = 1, 60 do
    local own = generator:integer(1, 3)
    if generator:integer(1, 4) == 1 then
      local other = json.decode_strict(encode(replicas[generator:integer(1, 3)]))
      replicas[own] = merge(replicas[own], other)
    else
      change(generator, replicas[own], "replica" .. own)
    end
    local a, b, c = table.unpack(generator:shuffle({ table.unpack(replicas) }))
    assert(encode(merge(a, b)) == encode(merge(b, a)), "not commutative")
    assert(encode(merge(merge(a, b), c)) == encode(merge(a, merge(b, c))), "not associative")
    assert(encode(merge(a, a)) == encode(a), "not idempotent")
  end
  return merge(replicas[1], merge(replicas[2], replicas[3]))
end

for seed = 1, 20 do
  local merged = check_laws(set, function(generator, replica)
    local member = generator:integer(-2, 4)
    if generator:integer(0, 1) == 1 then member = tostring(member) end
    local is_added = generator:integer(1, 3) > 1
    set[is_added and "add" or "remove"](replica, member)
    assert(set.has(replica, member) == is_added)
  end, seed)
  assert(set.size(merged) == #set.members(merged))

  local total = 0
  merged = check_laws(counter, function(generator, replica, name)
    local amount = generator:integer(-9, 9)
    counter.add(replica, name, amount)
    total = total + amount
  end, seed)
  assert(counter.value(merged) == total)
end
