-- Writes a board's next revision, if its list of changes is still the one that was read.
--
-- It gives 1, 0 if that list has changed, -1 if the owner has too many boards, or -2 if they are too large. Earlier
-- revisions make room, those furthest from their board's latest first.

local heads, requests, id, before, after, oldest, most, quota = unpack(ARGV, 1, 8)
if (redis.call('HGET', heads, id) or '') ~= before then return 0 end
if before == '' and redis.call('HLEN', heads) >= tonumber(most) then return -1 end
local function surveyed()
  local fields, latest, total = {}, {}, 0
  for _, field in ipairs(redis.call('HKEYS', requests)) do
    local board, revision = field:match('^(%S+) (%d*)')
    local one = {name = field, board = board, revision = tonumber(revision), size = redis.call('HSTRLEN', requests, field)}
    fields[#fields + 1], total = one, total + one.size
    latest[board or ''] = math.max(latest[board or ''] or 0, one.revision or 0)
  end
  for _, one in ipairs(fields) do one.age = one.revision and latest[one.board] - one.revision or 0 end
  return fields, total
end
local fields, total = surveyed()
local needed, replaced, added = 0, 0, 0
for i = 10, #ARGV, 2 do added = added + #ARGV[i] end
for _, one in ipairs(fields) do
  if one.age == 0 and one.board == id then replaced = replaced + one.size end
  if one.age == 0 and one.board ~= id then needed = needed + one.size end
end
if needed + added > tonumber(quota) and added > replaced then return -2 end
redis.call('HSET', requests, unpack(ARGV, 9))
redis.call('HSET', heads, id, after)
redis.call('HDEL', requests, oldest, oldest .. ' metadata', oldest .. ' shift')
if total + added <= tonumber(quota) then return 1 end
fields, total = surveyed()
table.sort(fields, function(one, other) return one.age > other.age or one.age == other.age and one.name < other.name end)
for i, one in ipairs(fields) do
  local is_begun = i > 1 and fields[i - 1].board == one.board and fields[i - 1].revision == one.revision
  if one.age == 0 or total <= tonumber(quota) and not is_begun then break end
  total = total - one.size
  redis.call('HDEL', requests, one.name)
end
return 1
