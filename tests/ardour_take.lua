-- Records a MIDI track in Ardour: ardour_take.lua FOLDER MODE SECONDS, where MODE is bridge, LV2 or VST3.
-- It prints "sing" when it is rolling, and for each track the second at which its file starts.
-- With a plugin the voice is recorded first, and then played through it, so its times are the song's.
local folder, mode, seconds = arg[1], arg[2], tonumber(arg[3])
local rate = 48000

local function say(...)
  io.write(table.concat({ ... }, " "), "\n")
  io.flush()
end

local function record(track, prompt)
  track:rec_enable_control():set_value(1, PBD.GroupControlDisposition.NoGroup)
  sleep(0.3)
  Session:maybe_enable_record(false)
  while Session:transport_sample() < rate / 4 do -- a request is dropped while Ardour is still seeking
    if not Session:transport_rolling() then Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI) end
    sleep(0.2)
  end
  say(prompt)
  while Session:transport_sample() < (seconds + 0.7) * rate do sleep(0.05) end
  Session:request_stop(false, true, ARDOUR.TransportRequestSource.TRS_UI)
  for _ = 1, 200 do
    if track:playlist():n_regions() == 0 then sleep(0.05) end
  end
  sleep(0.3)
  track:rec_enable_control():set_value(0, PBD.GroupControlDisposition.NoGroup)
  return track:playlist():region_list():table()[1]
end

AudioEngine:set_backend("JACK", "ardour", "")
assert(create_session(folder, "song", rate), "no session")
local last, normal, midi = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal, ARDOUR.DataType("midi")
local one = ARDOUR.ChanCount(midi, 1)
local synth = Session:new_midi_track(one, one, false, ARDOUR.PluginInfo(), nil, nil, 1, "synth", last, normal, false):front()

if mode == "bridge" then
  synth:input():midi(0):connect("voxscore-midi:out")
else
  local voice = Session:new_audio_track(1, 2, nil, 1, "voice", last, normal, false):front()
  voice:input():audio(0):connect("rig:voice")
  voice:set_strict_io(false)
  local id = mode == "LV2" and "urn:voxscore:voice-to-midi" or "voxscore"
  local plugin = ARDOUR.LuaAPI.new_plugin(Session, id, ARDOUR.PluginType[mode], "")
  assert(not plugin:isnil(), "Ardour does not find the plugin")
  assert(voice:add_processor_by_index(plugin, 0, nil, true) == 0, "the plugin does not fit the track")
  local sung = record(voice, "sing")
  say("voice", (sung:position():samples() - sung:start():samples()) / rate)

  local controls, status = plugin:to_insert():plugin(0), 0
  while controls:parameter_label((controls:nth_parameter(status, false))) ~= "Engine" do status = status + 1 end
  while ARDOUR.LuaAPI.get_processor_param(plugin, status, false) < 1.5 do sleep(0.1) end
  say("latency", plugin:signal_latency())
  synth:input():midi(0):connect(voice:output():midi(0):name())
  Session:goto_start(false)
  sleep(0.5)
end

local region = record(synth, mode == "bridge" and "sing" or "again")
say("synth", (region:position():samples() - region:start():samples()) / rate)
Session:save_state("", false, false, false, false, false)
say("done")
close_session()
quit()
