-- wrk's script: counts every answer that is not 200, and prints one line.
-- With "-- SESSIONS RESOURCES", each request is for a random resource, by the
-- user who was granted it.

local threads = {}
local secrets = {}
local resources
wrong = 0 -- global, so that done() can read it from each thread

function setup(thread)
  table.insert(threads, thread)
end

local function random_request()
  local resource = math.random(resources) - 1
  local path = string.format("/data/p%d/s%d/r%d/file", math.floor(resource / 10000),
    math.floor(resource / 100) % 100, resource % 100)
  return "GET " .. path .. " HTTP/1.1\r\nHost: 127.0.0.1\r\nCookie: "
    .. secrets[resource % #secrets + 1] .. "\r\n\r\n"
end

local fixed

function init(arguments)
  fixed = wrk.format()
  if arguments[1] then
    for line in io.lines(arguments[1]) do
      table.insert(secrets, line)
    end
    resources = tonumber(arguments[2])
    math.randomseed(os.time())
  end
end

function request()
  return resources and random_request() or fixed
end

function response(status)
  if status ~= 200 then
    wrong = wrong + 1
  end
end

function done(summary, latency)
  local failed = summary.errors.connect + summary.errors.timeout
  for _, thread in ipairs(threads) do
    failed = failed + thread:get("wrong")
  end
  io.write(string.format("result %d %d %d %d\n", summary.requests, summary.duration,
    latency:percentile(99), failed))
end
