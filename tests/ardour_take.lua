-- Records a MIDI track in Ardour: ardour_take.lua FOLDER SOURCE PASSES SECONDS.
-- SOURCE is bridge, LV2 or VST3. With 2 passes the voice is recorded first, and then played through the plugin.
-- It prints "sing" when it is rolling, and for each track the second at which its file starts.
local folder, source, passes, seconds = arg[1], arg[2], tonumber(arg[3]), tonumber(arg[4])
local rate, ui, alone = 48000, ARDOUR.TransportRequestSource.TRS_UI, PBD.GroupControlDisposition.NoGroup

local function say(...)
  io.write(table.concat({ ... }, " "), "\n")
  io.flush()
end

-- Now and then headless Ardour loses JACK as it starts, with or without a plugin. The caller starts again.
local function wait_for(limit_s, condition)
  for _ = 1, math.ceil(10 * limit_s) do
    if condition() then return end
    sleep(0.1)
  end
  say("stuck")
  os.exit(1)
end

local function track(name) return Session:route_by_name(name):to_track() end

local function record(names, prompt)
  for _, name in ipairs(names) do track(name):rec_enable_control():set_value(1, alone) end
  sleep(0.3)
  Session:maybe_enable_record(false)
  wait_for(4, function()
    if not Session:transport_rolling() then Session:request_roll(ui) end
    return Session:transport_sample() > rate / 4
  end)
  say(prompt)
  wait_for(4 * seconds + 10, function() return Session:transport_sample() > (seconds + 0.7) * rate end)
  Session:request_stop(false, true, ui)
  for _, name in ipairs(names) do
    for _ = 1, 200 do
      if track(name):playlist():n_regions() == 0 then sleep(0.05) end
    end
    local region = track(name):playlist():region_list():table()[1]
    say(name, (region:position():samples() - region:start():samples()) / rate)
    track(name):rec_enable_control():set_value(0, alone)
  end
  sleep(0.3)
end

-- The menu's Alignment > Align With Existing Material, which Lua cannot reach but the session's file can.
local function align_with_existing_material()
  Session:save_state("", false, false, false, false, false)
  close_session()
  local file = io.open(folder .. "/song.ardour")
  local text = file:read("a"):gsub('alignment%-choice="Automatic"', 'alignment-choice="UseExistingMaterial"')
  file:close()
  io.open(folder .. "/song.ardour", "w"):write(text):close()
  assert(load_session(folder, "song"), "no session")
end

local function add_plugin(voice)
  voice:set_strict_io(false)
  local id = source == "LV2" and "urn:voxscore:voice-to-midi" or "voxscore"
  local plugin = ARDOUR.LuaAPI.new_plugin(Session, id, ARDOUR.PluginType[source], "")
  assert(not plugin:isnil(), "Ardour does not find the plugin")
  assert(voice:add_processor_by_index(plugin, 0, nil, true) == 0, "the plugin does not fit the track")
  local controls, status = plugin:to_insert():plugin(0), 0
  while controls:parameter_label((controls:nth_parameter(status, false))) ~= "Engine" do status = status + 1 end
  wait_for(3, function() return ARDOUR.LuaAPI.get_processor_param(plugin, status, false) > 0.5 end) -- Starting
  wait_for(25, function() return ARDOUR.LuaAPI.get_processor_param(plugin, status, false) > 1.5 end) -- Listening
end

AudioEngine:set_backend("JACK", "ardour", "")
assert(create_session(folder, "song", rate), "no session")
sleep(0.5)
local last, normal = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
local one = ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1)
Session:new_midi_track(one, one, false, ARDOUR.PluginInfo(), nil, nil, 1, "synth", last, normal, false)

if source == "bridge" then
  track("synth"):input():midi(0):connect("voxscore-midi:out")
  record({ "synth" }, "sing")
else
  Session:new_audio_track(1, 2, nil, 1, "voice", last, normal, false)
  if passes == 1 then align_with_existing_material() end
  track("voice"):input():audio(0):connect("rig:voice")
  add_plugin(track("voice"))
  track("synth"):input():midi(0):connect(track("voice"):output():midi(0):name())
  if passes == 1 then
    track("voice"):monitoring_control():set_value(1, alone) -- In
    record({ "voice", "synth" }, "sing")
  else
    record({ "voice" }, "sing")
    Session:goto_start(false)
    sleep(0.5)
    record({ "synth" }, "again")
  end
end
Session:save_state("", false, false, false, false, false)
say("done")
close_session()
quit()
