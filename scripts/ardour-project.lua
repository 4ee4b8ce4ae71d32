-- Makes an Ardour project with Untutti in it and Source automated: on the audio track for "score",
-- and on a bus that a MIDI track feeds too for "routed". ardour-check runs this, and then adds the
-- regions, which Lua cannot.
--
-- Arguments: the project's folder, the guide, the sample rate, and the sample at which each part
-- takes over.

---@type string, string, number
local folder, guide, sample_rate_hz = arg[1], arg[2], tonumber(arg[3])
local SOURCE_PARAMETER, HIGHEST_SOURCE_INDEX = 0, 15
local midi = ARDOUR.DataType("midi")
local last = ARDOUR.PresentationInfo.max_order

AudioEngine:set_backend("None (Dummy)", "", "")
local session = assert(create_session(folder, "untutti", sample_rate_hz), "no session")

local mix = session:new_audio_track(2, 2, nil, 1, "Mix", last, ARDOUR.TrackMode.Normal, false):front()
local route = mix
if guide == "routed" then
  local one_port = ARDOUR.ChanCount(midi, 1)
  local notes = session:new_midi_track(one_port, one_port, false, ARDOUR.PluginInfo(), nil, nil, 1,
    "Guide", last, ARDOUR.TrackMode.Normal, false):front()
  -- Both tracks meet on a bus. Through a sidechain port, the notes would come one latency late.
  route = session:new_audio_route(2, 2, nil, 1, "Separated", ARDOUR.PresentationInfo.Flag.AudioBus, last):front()
  route:input():add_port("", nil, midi)
  route:input():midi(0):connect(notes:output():midi(0):name())
  mix:output():disconnect_all(nil)
  for channel = 0, 1 do
    route:input():audio(channel):connect(mix:output():audio(channel):name())
  end
end
-- Otherwise it grows to all twenty of the plugin's outputs.
route:set_strict_io(true)

local plugin = ARDOUR.LuaAPI.new_plugin(session, "Untutti", ARDOUR.PluginType.VST3, "")
assert(not plugin:isnil(), "Ardour did not find the plugin")
route:add_processor_by_index(plugin, 0, nil, true)

local automation, _, range = ARDOUR.LuaAPI.plugin_automation(plugin, SOURCE_PARAMETER)
automation:set_interpolation(Evoral.InterpolationStyle.Discrete)
for index = 0, #arg - 4 do
  local value = range.lower + (range.upper - range.lower) * index / HIGHEST_SOURCE_INDEX
  automation:add(Temporal.timepos_t(tonumber(arg[4 + index])), value, false, false)
end
local source = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, SOURCE_PARAMETER)
plugin:to_automatable():automation_control(source, false):set_automation_state(ARDOUR.AutoState.Play)

session:save_state("", false, false, false, false, false)
close_session()
