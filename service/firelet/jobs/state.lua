-- Every change to jobs and to the cache, each one atomic and timed by Redis's own clock (in milliseconds).
--
-- A *job* is what a user submitted. Its *work* is shared by all identical jobs that were in flight together. The work
-- has steps: chunks 0 to chunks − 1, and then the step `chunks`, which makes the result. That step, and any other among the
-- work's `gates`, waits for all the steps before it. A worker holds a step under a lease, and its token fences off any
-- earlier holder. A step is taken back when its lease ends, or sooner once its process or worker is known to be gone.
--
-- These are all the service's keys, after `firelet:`. OWNER is an id that store/owners.py describes, and a new key that
-- holds it must be moved by owners.lua too.
--
--   format                                  the format's version, which each job and work also carries
--   job:ID                                  owner, operation, times, and the id of its work
--   work:ID, jobs:ID                        the state and counts of one computation, and the jobs that share it
--   request:ID, parts:ID, result:ID         the body as sent, finished chunks (.npz) and the result, each with zlib
--   open, ready:LANE, again:ID, leases, busy:WORKER, flights                  the queue
--   owned:OWNER, idempotency:HASH, expiries, callbacks, sequence              indexes
--   calibrations:OWNER                      each kept document, by its name
--   boards:OWNER, board-requests:OWNER      changes, revisions and journals, as store/boards.py describes them
--   layers, layer:NAME, layers-due, refreshing:WORKER, shares                 live layers, whose name is OWNER:ID
--   snapshot:NAME:VERSION, snapshots:NAME   a layer's features (layers/snapshots.py), and its recent versions
--   cache:HASH, cache-*                     the cache
--   wake, workers, present, probe, grace, complaint, rate:OWNER, outcomes, reaped, turn      messages and counters

local FORMAT, MOST_TRIES = 1, 3
-- How long a worker counts as present, how long it counts as taking work, and how long a dead worker keeps a step.
local PRESENT, WORKING, ORPHANED = 5000, 7000, 3000
local call = redis.call
local clock = call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
local args, blob = cjson.decode(ARGV[2]), ARGV[3]

local function key(...) return 'firelet:' .. table.concat({...}, ':') end

local function read(name)
  local flat, fields = call('HGETALL', name), {}
  for i = 1, #flat, 2 do fields[flat[i]] = flat[i + 1] end
  return next(fields) and fields
end

-- A Redis that is full refuses only a script whose first write could grow it. This one cannot.
local function even_if_full() call('DEL', key('nothing')) end

local function is_open(state) return state == 'accepted' or state == 'running' end

local function status(id)
  local job = read(key('job', id))
  if not job then return nil end
  local names = {'state', 'chunks', 'done', 'within', 'finishing', 'started', 'finished', 'updated', 'problem', 'media_type'}
  for i, value in ipairs(call('HMGET', key('work', job.work), unpack(names))) do job[names[i]] = value or nil end
  job.now = now
  return job
end

-- The cache has its own copies of results, so that eviction never touches a job.

local function forget(digest)
  call('DECRBY', key('cache-bytes'), call('HGET', key('cache-sizes'), digest) or 0)
  call('HDEL', key('cache-sizes'), digest)
  call('ZREM', key('cache-order'), digest)
  call('DEL', key('cache', digest))
end

local function remember(digest, media_type, body)
  local size = #body + #(args.notes or '') + 400
  if args.cache_lifetime <= 0 or size > args.cache_bytes / 4 then return end
  forget(digest)
  call('HSET', key('cache', digest), 'media_type', media_type, 'body', body, 'notes', args.notes or '[]')
  call('PEXPIRE', key('cache', digest), args.cache_lifetime)
  call('HSET', key('cache-sizes'), digest, size)
  call('ZADD', key('cache-order'), now, digest)
  call('INCRBY', key('cache-bytes'), size)
  while tonumber(call('GET', key('cache-bytes'))) > args.cache_bytes do
    local oldest = call('ZRANGE', key('cache-order'), 0, 0)[1]
    if oldest then forget(oldest) else call('SET', key('cache-bytes'), 0) end
  end
end

-- Ending jobs and their work

local function notify(id, state)
  if call('HEXISTS', key('job', id), 'subscriber') == 1 then call('ZADD', key('callbacks'), now, id .. ' ' .. state) end
end

local function close_job(id, state)
  local owner, idempotency, retention = unpack(call('HMGET', key('job', id), 'owner', 'idempotency', 'retention'))
  if call('ZREM', key('open'), id) == 1 then
    call('HINCRBY', key('outcomes'), state, 1)
    notify(id, state)
  end
  call('PEXPIRE', key('job', id), retention)
  if idempotency then call('PEXPIRE', key('idempotency', idempotency), retention) end
  call('ZADD', key('expiries'), now + retention, id .. ' ' .. owner)
  return tonumber(retention)
end

local function close_work(work, state)
  local digest, retention = call('HGET', key('work', work), 'digest'), 1
  call('HSET', key('work', work), 'state', state, 'finished', now, 'updated', now)
  if digest and call('HGET', key('flights'), digest) == work then call('HDEL', key('flights'), digest) end
  for _, id in ipairs(call('SMEMBERS', key('jobs', work))) do retention = math.max(retention, close_job(id, state)) end
  call('DEL', key('parts', work), key('again', work))
  for _, kind in ipairs({'work', 'request', 'result', 'jobs'}) do call('PEXPIRE', key(kind, work), retention) end
end

-- The queue: two lists of works that have a step to give out, each served in turn.

local function offer(work)
  local list = key('ready', call('HGET', key('work', work), 'lane'))
  if call('HSETNX', key('work', work), 'offered', 1) == 1 then call('RPUSH', list, work) end
end

local function gates_of(list) return ' ' .. table.concat(list or {}, ' ') .. ' ' end

local function next_step(work)
  local again = call('LPOP', key('again', work))
  if again then return tonumber(again) end
  local chunks, done, step, gates = unpack(call('HMGET', key('work', work), 'chunks', 'done', 'next', 'gates'))
  local is_gate = step == chunks or (gates or ''):find(' ' .. step .. ' ', 1, true)
  chunks, done, step = tonumber(chunks), tonumber(done), tonumber(step)
  if step <= chunks and (done == step or not is_gate) then
    call('HINCRBY', key('work', work), 'next', 1)
    return step
  end
end

local function take(lane)
  while true do
    local work = call('LPOP', key('ready', lane))
    if not work then return end
    if is_open(call('HGET', key('work', work), 'state')) then
      local step = next_step(work)
      if step then
        call('RPUSH', key('ready', lane), work)
        return work, step
      end
      call('HDEL', key('work', work), 'offered')
    end
  end
end

local function holds(work, step, token)
  local state, holder = unpack(call('HMGET', key('work', work), 'state', 'token:' .. step))
  return state == 'running' and holder == token
end

local function lease(work, step, token)
  local name = work .. ' ' .. step .. ' ' .. token
  call('ZADD', key('leases'), now + args.lease, name)
  if call('HGET', key('work', work), 'lane') == 'large' then
    call('ZADD', key('busy', args.worker), now + args.lease, name)
    call('PEXPIRE', key('busy', args.worker), args.lease)
  end
end

local function let_go()
  local name, held = args.work .. ' ' .. args.step .. ' ' .. args.token, holds(args.work, args.step, args.token)
  call('ZREM', key('leases'), name)
  call('ZREM', key('busy', args.worker), name)
  if held then call('HDEL', key('work', args.work), 'token:' .. args.step, 'holder:' .. args.step) end
  return held
end

local function requeue(work, step)
  call('RPUSH', key('again', work), step)
  offer(work)
end

local actions = {}

function actions.format()
  if call('EXISTS', key('format')) == 0 then call('SET', key('format'), FORMAT) end
  return tonumber(call('GET', key('format')))
end

function actions.submit()
  if args.idempotency then
    local earlier = status(call('GET', key('idempotency', args.idempotency)) or '')
    if earlier then return earlier.fingerprint == args.fingerprint and earlier or 'conflict' end
  end
  local cached = read(key('cache', args.digest))
  if not cached and call('ZCARD', key('open')) >= args.max_queue then return 'full' end
  local id, work = args.id, not cached and call('HGET', key('flights'), args.digest)
  if not work then
    work = id
    call('HSET', key('work', work), 'format', FORMAT, 'operation', args.operation, 'options', args.options,
      'engine', args.engine, 'digest', args.digest, 'lane', args.lane, 'request_id', args.request_id,
      'state', 'accepted', 'chunks', args.chunks, 'gates', gates_of(args.gates), 'finishing', args.finishing or 0,
      'done', 0, 'next', 0, 'updated', now)
    call('SET', key('request', work), blob)
    call('HSET', key('flights'), args.digest, work)
    if not cached then offer(work) end
  end
  local number = call('INCR', key('sequence'))
  call('HSET', key('job', id), 'format', FORMAT, 'id', id, 'work', work, 'operation', args.operation,
    'owner', args.owner, 'number', number, 'created', now, 'retention', args.retention, 'fingerprint', args.fingerprint)
  for _, name in ipairs({'idempotency', 'view', 'subscriber'}) do
    if args[name] then call('HSET', key('job', id), name, args[name]) end
  end
  if args.idempotency then call('SET', key('idempotency', args.idempotency), id) end
  call('SADD', key('jobs', work), id)
  call('ZADD', key('open'), now, id)
  call('ZADD', key('owned', args.owner), number, id)
  if cached then
    call('SET', key('result', work), cached.body)
    call('HSET', key('work', work), 'media_type', cached.media_type, 'notes', cached.notes or '[]', 'started', now)
    close_work(work, 'successful')
  end
  return status(id)
end

function actions.status() return status(args.id) or false end

function actions.page()
  local jobs = {}
  local ids = call('ZREVRANGEBYSCORE', key('owned', args.owner), args.before, '-inf', 'WITHSCORES', 'LIMIT', 0, args.count)
  for i = 1, #ids, 2 do jobs[#jobs + 1] = status(ids[i]) or {number = ids[i + 1]} end
  return #jobs > 0 and jobs
end

function actions.dismiss()
  even_if_full()
  local job = status(args.id)
  if not job or job.owner ~= args.owner then return false end
  if not job.dismissed then
    call('HSET', key('job', job.id), 'dismissed', now)
    close_job(job.id, 'dismissed')
    call('SREM', key('jobs', job.work), job.id)
    if call('EXISTS', key('jobs', job.work)) == 0 then
      close_work(job.work, 'dismissed')
      call('DEL', key('work', job.work), key('request', job.work), key('result', job.work))
    end
  end
  return status(job.id)
end

function actions.claim()
  -- A worker has one process more than slots. Large works may fill only the slots, so a small one never waits.
  call('ZREMRANGEBYSCORE', key('busy', args.worker), '-inf', now)
  call('ZADD', key('workers'), now + WORKING, args.worker)
  local lanes = call('INCR', key('turn')) % 2 == 0 and {'small', 'large'} or {'large', 'small'}
  if call('ZCARD', key('busy', args.worker)) >= args.slots then lanes = {'small'} end
  for _, lane in ipairs(lanes) do
    local work, step = take(lane)
    if work then
      call('HSET', key('work', work), 'state', 'running', 'token:' .. step, args.token, 'updated', now,
        'holder:' .. step, args.worker .. ' ' .. args.process .. ' ' .. args.lease)
      if call('HSETNX', key('work', work), 'started', now) == 1 then
        for _, id in ipairs(call('SMEMBERS', key('jobs', work))) do notify(id, 'running') end
      end
      lease(work, step, args.token)
      local stored = call('HMGET', key('work', work), 'operation', 'options', 'engine', 'chunks', 'request_id')
      return {work = work, step = step, token = args.token, operation = stored[1], options = stored[2], engine = stored[3],
        chunks = tonumber(stored[4]), request_id = stored[5], attempt = call('HINCRBY', key('work', work), 'tries:' .. step, 1)}
    end
  end
  return false
end

function actions.renew()
  even_if_full()
  call('ZADD', key('workers'), now + WORKING, args.worker)
  if not holds(args.work, args.step, args.token) then return let_go() end
  lease(args.work, args.step, args.token)
  if args.within then call('HSET', key('work', args.work), 'within', args.within, 'updated', now) end
  return true
end

function actions.save()
  -- A step that has made progress starts its count of tries again.
  if not holds(args.work, args.step, args.token) then return false end
  call('HSET', key('parts', args.work), 'saved:' .. args.step, blob)
  call('HSET', key('work', args.work), 'tries:' .. args.step, 1)
  return true
end

function actions.release()
  if not let_go() then return false end
  call('HINCRBY', key('work', args.work), 'tries:' .. args.step, -1)
  requeue(args.work, args.step)
  return true
end

function actions.replan()
  -- Chunks of two engines do not fit together, so the work starts again. Its digest names the old engine.
  if not let_go() then return false end
  local name = key('work', args.work)
  for _, field in ipairs(call('HKEYS', name)) do
    if field:find(':') then call('HDEL', name, field) end
  end
  call('HDEL', key('flights'), call('HGET', name, 'digest'))
  call('HSET', name, 'engine', args.engine, 'digest', args.digest, 'chunks', args.chunks, 'gates', gates_of(args.gates),
    'done', 0, 'next', 0)
  call('DEL', key('parts', args.work), key('again', args.work))
  offer(args.work)
  return true
end

-- Releasing a lease is a write, after which a full Redis would accept any result. A large result must wait for room.
local function need_room() if #blob > 1000000 then call('SET', key('probe'), now) end end

function actions.part()
  need_room()
  if not let_go() then return false end
  call('HSET', key('parts', args.work), args.step, blob)
  call('HINCRBY', key('work', args.work), 'done', 1)
  call('HSET', key('work', args.work), 'updated', now)
  offer(args.work)
  return true
end

function actions.succeed()
  need_room()
  if not let_go() then return false end
  call('SET', key('result', args.work), blob)
  call('HSET', key('work', args.work), 'media_type', args.media_type, 'notes', args.notes or '[]')
  remember(call('HGET', key('work', args.work), 'digest'), args.media_type, blob)
  close_work(args.work, 'successful')
  return true
end

function actions.fail()
  if not let_go() then return false end
  call('HSET', key('work', args.work), 'problem', args.problem)
  close_work(args.work, 'failed')
  return true
end

function actions.shed()
  local digests = call('ZRANGE', key('cache-order'), 0, -1)
  if #digests > 0 then even_if_full() end
  for _, digest in ipairs(digests) do forget(digest) end
  return #digests > 0
end

function actions.probe()
  call('SET', key('probe'), now)
  return true
end

function actions.complain()
  even_if_full()
  call('SET', key('complaint'), args.cause, 'PX', 15000)
  return true
end

function actions.remember()
  call('SET', key('probe'), now)
  remember(args.digest, args.media_type, blob)
  return true
end

-- Whether a step's process is known to be dead, long before its lease ends. A slow process keeps its whole lease.
local function is_orphaned(work, step, expiry)
  local worker, process, length = (call('HGET', key('work', work), 'holder:' .. step) or ''):match('(%S+) (%S+) (%S+)')
  if not worker or now - (expiry - length) < ORPHANED then return false end
  if worker == args.worker then return not args.processes[process] end
  return not call('ZSCORE', key('present'), worker)
end

function actions.reap()
  even_if_full()
  -- After an outage no holder could renew, so each gets a moment to do that before it counts as dead.
  if now - tonumber(call('GETSET', key('reaped'), now) or now) > 2500 then call('SET', key('grace'), 1, 'PX', 3000) end
  if args.worker then call('ZADD', key('present'), now + PRESENT, args.worker) end
  for _, worker in ipairs(call('ZRANGEBYSCORE', key('present'), '-inf', now)) do
    call('ZREM', key('present'), worker)
    call('ZREM', key('workers'), worker)
  end
  local leases = call('EXISTS', key('grace')) == 0 and call('ZRANGE', key('leases'), 0, -1, 'WITHSCORES') or {}
  for i = 1, #leases, 2 do
    local work, step, token = leases[i]:match('(%S+) (%S+) (%S+)')
    if tonumber(leases[i + 1]) <= now or is_orphaned(work, step, tonumber(leases[i + 1])) then
      local worker = (call('HGET', key('work', work), 'holder:' .. step) or ''):match('%S*')
      call('ZREM', key('leases'), leases[i])
      call('ZREM', key('busy', worker), leases[i])
      if holds(work, step, token) and tonumber(call('HGET', key('work', work), 'tries:' .. step)) >= MOST_TRIES then
        call('HSET', key('work', work), 'problem', args.problem)
        close_work(work, 'failed')
      elseif holds(work, step, token) then
        call('HDEL', key('work', work), 'token:' .. step)
        requeue(work, step)
      end
    end
  end
  for _, name in ipairs(call('ZRANGEBYSCORE', key('expiries'), '-inf', now, 'LIMIT', 0, 1000)) do
    local id, owner = name:match('(%S+) (.*)')
    call('ZREM', key('owned', owner), id)
    call('ZREM', key('expiries'), name)
  end
  call('ZREMRANGEBYSCORE', key('workers'), '-inf', now)
  local ready = call('EXISTS', key('ready', 'small'), key('ready', 'large')) > 0
    or call('ZCOUNT', key('layers-due'), '-inf', now) > 0
  local waiting = call('LLEN', args.queue)
  local left = args.worker and tonumber(call('ZSCORE', key('workers'), args.worker) or 0) - now
  return {unannounced = ready and waiting == 0, is_working = not left or left > 0,
    probe = left and left < WORKING - 1500 and waiting < 16 or false}
end

function actions.callback()
  if call('EXISTS', key('callbacks')) == 1 then even_if_full() end
  local name = call('ZRANGEBYSCORE', key('callbacks'), '-inf', now, 'LIMIT', 0, 1)[1]
  if not name then return false end
  local id, state = name:match('(%S+) (%S+)')
  local job = status(id)
  if job and call('HINCRBY', key('job', id), 'calls:' .. state, 1) < MOST_TRIES then
    call('ZADD', key('callbacks'), now + 20000, name)
  else
    call('ZREM', key('callbacks'), name)
  end
  return job and {job = job, state = state} or false
end

function actions.count_request()
  even_if_full()
  local name = key('rate', args.owner)
  local count = call('INCR', name)
  if count == 1 then call('PEXPIRE', name, 60000) end
  return count > args.limit and math.max(call('PTTL', name), 1)
end

function actions.gauges()
  local oldest = call('ZRANGE', key('open'), 0, 0, 'WITHSCORES')[2]
  return {depth = call('ZCARD', key('open')), age = oldest and (now - oldest) / 1000 or 0,
    present = call('ZCOUNT', key('present'), now, '+inf'), complaint = call('GET', key('complaint')),
    workers = call('ZCOUNT', key('workers'), now, '+inf'), outcomes = read(key('outcomes')) or {}}
end

return cjson.encode(actions[ARGV[1]]())
