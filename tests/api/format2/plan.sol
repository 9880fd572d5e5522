Route #1: 4
Route #2: 2 0 3
Cost 499.40846558147206
Types: ["hired", "van"]
Parameters: {"alpha": 0.8, "spread": 0.2, "customers": null, "capacity": 1500.0, "vehicles": null, "vehicle_cost": 300.0, "distance_cost": 1.5, "waiting_cost": 15.0, "late_cost": 60.0, "speed": 60.0, "rounding": "none", "departure": "free", "reloads": true}
