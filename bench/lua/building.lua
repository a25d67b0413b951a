-- Building strings: appending piece by piece, slicing, replacing and joining.
local digest = 0
for round = 1, 300 do
  local lines = {}
  for row = 1, 200 do
    local line = "row " .. row
    for column = 1, 8 do line = line .. "," .. (row * column + round) end
    lines[#lines + 1] = line:sub(1, 3):upper() .. ("-"):rep(row % 5) .. line:sub(4)
      .. string.char(97 + row % 26)
  end
  local text = table.concat(lines, "\n"):gsub(",", "; ")
  for at = 1, #text, 97 do digest = (digest * 31 + text:byte(at)) % 1000000007 end
end
print(digest)
