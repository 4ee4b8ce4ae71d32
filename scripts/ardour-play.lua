-- Plays an Ardour project once, stops, and saves it when the plugin's state has changed.
--
-- Arguments: the project's folder, and its length in samples.

---@type string, number
local folder, samples = arg[1], tonumber(arg[2])
local POLL_SECONDS, MOST_POLLS = 0.1, 3000

AudioEngine:set_backend("None (Dummy)", "", "")
local session = assert(load_session(folder, "untutti"), "no session")

---@return string
local function saved_state()
  session:save_state("", false, false, false, false, false)
  local file = assert(io.open(folder .. "/untutti.ardour"))
  local state = file:read("a"):match("<chunk>(.-)</chunk>")
  file:close()
  return state
end

---@param is_done fun(): boolean
---@param failure string
local function await(is_done, failure)
  for _ = 1, MOST_POLLS do
    if is_done() then return end
    sleep(POLL_SECONDS)
  end
  error(failure)
end

local unfitted = saved_state()
session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
await(function() return session:transport_sample() >= samples end, "the project did not play")
session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
-- Automation changes the state too, but a fit makes it much longer.
await(function() return #saved_state() > 1.2 * #unfitted end, "the score was not fitted")
close_session()
