-- Adds up the ratings that each member has received, and keeps track of who leads.

-- Of equal totals, the name that sorts first leads.
local function is_ahead(received, member, leader)
  if leader == nil or received[member] > received[leader] then return true end
  return received[member] == received[leader] and member < leader
end

local function find_leader(received)
  local leader
  for member in dpairs(received) do
    if is_ahead(received, member, leader) then leader = member end
  end
  return leader
end

return {
  init = function()
    return { count = 0, sum = 0, received = {} }
  end,

  step = function(state, entry)
    -- A fold sees every entry: denied requests and the arbiters' acts too.
    if not entry.admitted or entry.tool ~= "rate" then return state end
    local member, rating = tostring(entry.event.ratee), entry.event.rating
    state.count = state.count + 1
    state.sum = state.sum + rating
    state.received[member] = (state.received[member] or 0) + rating

    if member == state.leader and rating < 0 then
      state.leader = find_leader(state.received)
    elseif is_ahead(state.received, member, state.leader) then
      state.leader = member
    end
    return state
  end,
}
