-- OSRM's car profile, adjusted for a delivery van. It must lie in the folder of OSRM's own profiles.

api_version = 4

local car = require("car")
local measure = require("lib/measure")

local HEIGHT, WIDTH, LENGTH = 2.7, 2.0, 6.0 -- Metres.
local WEIGHT = 3500 -- Kilograms, with a full load.

local function setup_van()
  local profile = car.setup()
  profile.vehicle_height = HEIGHT
  profile.vehicle_width = WIDTH
  profile.vehicle_length = LENGTH
  profile.vehicle_weight = WEIGHT

  profile.access_tag_whitelist.delivery = true
  profile.access_tag_blacklist.delivery = nil
  profile.restricted_access_tag_list.delivery = nil

  -- "goods" is the map's key for vans. The first key that a road has decides.
  table.insert(profile.access_tags_hierarchy, 1, "goods")
  table.insert(profile.restrictions, 1, "goods")
  return profile
end

local NODE_LIMITS = {
  { key = "maxheight", read = measure.get_max_height, needed = HEIGHT },
  { key = "maxheight:physical", read = measure.get_max_height, needed = HEIGHT },
  { key = "maxwidth", read = measure.get_max_width, needed = WIDTH },
  { key = "maxwidth:physical", read = measure.get_max_width, needed = WIDTH },
  { key = "maxweight", read = measure.get_max_weight, needed = WEIGHT },
}

-- The car heeds a limit at a single point only on a height restrictor without an access tag, so not on a gate or an arch.
local function process_van_node(profile, node, result, relations)
  for _, limit in ipairs(NODE_LIMITS) do
    local allowed = limit.read(node:get_value_by_key(limit.key))
    if allowed and allowed < limit.needed then
      obstacle_map:add(node, Obstacle.new(obstacle_type.barrier))
      return
    end
  end
  car.process_node(profile, node, result, relations)
end

return {
  setup = setup_van,
  process_node = process_van_node,
  process_way = car.process_way,
  process_turn = car.process_turn,
}
