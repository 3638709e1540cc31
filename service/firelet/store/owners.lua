-- Moves all that one owner has to another, or returns the things that both have. docs/development.md lists the keys.

local call, source, target = redis.call, ARGV[1], ARGV[2]
local function key(...) return 'firelet:' .. table.concat({...}, ':') end

local clashes, layers = {}, {}
for kind, word in pairs({boards = 'board', calibrations = 'calibration'}) do
  for _, name in ipairs(call('HKEYS', key(kind, source))) do
    if call('HEXISTS', key(kind, target), name) == 1 then clashes[#clashes + 1] = word .. ' ' .. name end
  end
end
for _, name in ipairs(call('SMEMBERS', key('layers'))) do
  local owner, id = name:match('^(%w*):(.*)')
  if owner == source then
    layers[name] = target .. ':' .. id
    if call('SISMEMBER', key('layers'), layers[name]) == 1 then clashes[#clashes + 1] = 'layer ' .. id end
  end
end
if #clashes > 0 then return cjson.encode(clashes) end

local function rename(old, new)
  if call('EXISTS', old) == 1 then call('RENAME', old, new) end
end

local function rescore(set, old, new)
  local score = call('ZSCORE', set, old)
  if score then
    call('ZADD', set, score, new)
    call('ZREM', set, old)
  end
end

for _, kind in ipairs({'boards', 'board-requests', 'calibrations'}) do
  for _, field in ipairs(call('HKEYS', key(kind, source))) do
    call('HSET', key(kind, target), field, call('HGET', key(kind, source), field))
  end
  call('DEL', key(kind, source))
end

for old, new in pairs(layers) do
  local version, share = unpack(call('HMGET', key('layer', old), 'version', 'share'))
  for _, earlier in ipairs({version or '', unpack(call('LRANGE', key('snapshots', old), 0, -1))}) do
    rename(key('snapshot', old, earlier), key('snapshot', new, earlier))
  end
  rename(key('snapshots', old), key('snapshots', new))
  rename(key('layer', old), key('layer', new))
  call('HSET', key('layer', new), 'name', new)
  call('HDEL', key('layer', new), 'token', 'failures') -- A refresh that is under way is dropped, and made again.
  if share then call('HSET', key('shares'), share, new) end
  rescore(key('layers-due'), old, new)
  call('SREM', key('layers'), old)
  call('SADD', key('layers'), new)
end

local jobs = call('ZRANGE', key('owned', source), 0, -1, 'WITHSCORES')
for i = 1, #jobs, 2 do
  local id = jobs[i]
  if call('EXISTS', key('job', id)) == 1 then
    -- Its idempotency key was hashed with the old owner, who must no longer find the job by it.
    call('DEL', key('idempotency', call('HGET', key('job', id), 'idempotency') or ''))
    call('HSET', key('job', id), 'owner', target)
  end
  call('ZADD', key('owned', target), jobs[i + 1], id)
  rescore(key('expiries'), id .. ' ' .. source, id .. ' ' .. target)
end
call('DEL', key('owned', source))
return 'false'
