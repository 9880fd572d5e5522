-- OSRM's bicycle profile, adjusted for a cargo bike. It must lie in the folder of OSRM's own profiles.

api_version = 4

local bicycle = require("bicycle")

local WIDTH = 0.9 -- Metres.
local BARRIERS = { "stile", "kissing_gate", "turnstile", "full-height_turnstile" } -- A bicycle can be lifted over these.

local function setup_cargo_bike()
  local profile = bicycle.setup()
  profile.avoid.steps = true
  profile.width = WIDTH
  profile.exclude_cargo_bike = true
  profile.use_public_transport = false
  for _, barrier in ipairs(BARRIERS) do
    profile.barrier_blacklist[barrier] = true
  end

  profile.access_tag_whitelist.delivery = true
  profile.access_tag_blacklist.delivery = nil
  return profile
end

return {
  setup = setup_cargo_bike,
  process_node = bicycle.process_node,
  process_way = bicycle.process_way,
  process_turn = bicycle.process_turn,
}
