assert(hash.blake3("") == "af1349b9f5f9a1a6a0404dea36dcc9499bcb25c9adc112b7cc9a93cae41f3262")
assert(hash.sha256("abc") == "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad")
fails("string expected", hash.blake3, {})

-- The first round that PCG's own demonstration prints.
local generator = rng(42, 54)
for _, word in ipairs({ 0xa15c02b7, 0x7b47f409, 0xba1d3330, 0x83d2f293, 0xbfa4784b, 0xcbed606e }) do
  assert(generator:next() == word)
end
for coin in ("HHTTTHTHHHTHTTTHHHHHTTTHHHTHTHTHTTHTTTHHHHHHTTTTHHTTTTTHTTTTTTTHT"):gmatch(".") do
  assert(generator:integer(0, 1) == (coin == "H" and 1 or 0))
end
for roll in ("341122324324335231315141564662633"):gmatch(".") do
  assert(generator:integer(1, 6) == tonumber(roll))
end
local cards = {}
for place = 1, 52 do cards[place] = place - 1 end
assert(table.concat(generator:shuffle(cards), " ")
  == "46 51 22 11 10 13 8 38 49 17 40 50 42 3 15 12 2 36 1 41 27 47 7 24 48 6 21 0 14 "
    .. "44 32 23 19 5 33 39 30 35 9 29 43 18 4 20 26 31 34 16 28 45 25 37")

assert(rng(42, 54):fraction() == 0xa15c02b7 / (1 << 32))
assert(rng(42, 54):integer(0, 0xffffffff) == 0xa15c02b7)
assert(rng(42, 54):integer(math.mininteger, math.maxinteger) == 0x215c02b77b47f409)
assert(generator:integer(math.mininteger, math.mininteger) == math.mininteger)

-- Without rejection, the lowest third of this range would come up half of the time.
local low = 0
for _ = 1, 900 do
  if generator:integer(math.mininteger, (1 << 62) - 1) < -(1 << 62) then low = low + 1 end
end
assert(low > 250 and low < 350)

assert(rng.seed("", "", "") == 0xa6a1f9f5b94913af)
assert(rng("abc"):next() == rng(rng.seed("a", "b", "c"), 0):next())
assert(rng("1"):next() ~= rng(1):next())
fails("rng needs a seed", rng)
fails("rng needs a seed", rng, 1.5)
fails("stream", rng, 1, "x")
fails("only inside a fold's step", rng.seed)
fails("#3 to 'seed'", rng.seed, "a", "b")
fails("generator expected", generator.next, { print })
fails("interval is empty", generator.integer, generator, 2, 1)
