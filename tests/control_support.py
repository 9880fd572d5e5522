"""A day on the road over HTTP: its planner, and its drivers' phones."""

import itertools

import httpx

EIGHT = """id,name,x,y,demand_low,demand,demand_high,service,windows,address
depot,Main Depot,0,0,,,,,08:00-18:00,
A,Alder Bakery,10,0,8,10,14,10,08:00-09:00,1 Alder St
B,Birch Cafe,20,0,8,10,14,10,08:30-10:00,2 Birch St
C,Cedar Kiosk,30,0,8,10,14,10,09:00-11:00,3 Cedar St
D,Dogwood Deli,30,10,8,10,14,10,10:00-12:00,4 Dogwood St
E,Elm Market,-10,0,8,10,14,10,08:00-09:00,5 Elm St
F,Fir Hotel,-20,0,8,10,14,10,08:30-10:00,6 Fir St
G,Gum Grocer,-30,0,8,10,14,10,09:00-11:00,7 Gum St
H,Hazel Bar,-30,-10,8,10,14,10,10:00-12:00,8 Hazel St
"""
"""A kilometre takes a minute. One vehicle of 45 serves A B C D in the east, and one E F G H in the west."""

THRIFTY = {"capacity": 45, "alpha": 0.5, "iterations": 100}
DATE = "2031-03-17"
_IDS = itertools.count()


class Day:
    """The planner's side of a day that has been planned."""

    def __init__(self, server, table=EIGHT, options=THRIFTY, fleet=None, day_id=None, date=DATE):
        self.server = server
        self.date = date
        self.id = day_id or server.api.get(server.planned(table, options, fleet)).json()["day"]
        self.path = f"/api/days/{self.id}"

    def at(self, time):
        return f"{self.date}T{time}:00"

    def ask(self, method, kind="", now=None, **body):
        path = f"{self.path}/control/{kind}".rstrip("/")
        return self.server.api.request(method, path, params=now and {"now": self.at(now)}, json=body or None)

    def do(self, method, kind, now=None, **body):
        answer = self.ask(method, kind, now, **body)
        assert answer.is_success, answer.text
        return answer.json() if answer.content else None

    def view(self, now=None):
        return self.do("GET", "", now)

    def add_orders(self, table, now, same="ask"):
        files = {"customers": ("late.csv", table)}
        return self.server.api.post(
            f"{self.path}/control/orders", params={"now": self.at(now), "same": same}, files=files
        )

    def route_of(self, customer):
        return next(vehicle["number"] for vehicle in self.view()["vehicles"] if customer in vehicle["ahead"])

    def concerns(self, route, now=None):
        vehicle = next(vehicle for vehicle in self.view(now)["vehicles"] if vehicle["number"] == route)
        return {concern["kind"]: concern["label"] for concern in vehicle["concerns"]}

    def owed(self):
        return {order["id"]: (order["owed"], order["wanted"]) for order in self.view()["owed"]}

    def visits(self):
        stops = self.do("GET", "evening")["stops"]
        return [(stop["name"], stop["outcome"], stop["arrival"]) for stop in stops if stop["arrival"]]

    def link(self, route):
        return self.do("POST", f"links/{route}")["url"]

    def phone(self, customer):
        """That of the driver who has this customer."""
        return Phone(self, self.route_of(customer))


class Phone:
    def __init__(self, day, route):
        self.day = day
        self.client = day.server.stranger
        self.path = httpx.URL(day.link(route)).path
        self.route = route

    @property
    def state(self):
        return self.client.get(f"{self.path}state").json()

    def send(self, made=None, **report):
        report = {"id": f"entry {next(_IDS)}", "made": made and self.day.at(made), **report}
        return self.client.post(f"{self.path}entries", json=report)

    def enter(self, made=None, **report):
        answer = self.send(made, **report)
        assert answer.status_code == 200, answer.text
        return answer.json()

    def serve(self, customer, wanted, made=None, **report):
        return self.enter(made, customer=customer, wanted=wanted, **report)

    def follow_advice(self, state, wanted):
        """Serve the next stop of this `state` when it is due, with as much as is on board."""
        stop = state["stops"][0]
        reloads = state["action"] == "reload"
        handed_over = min(wanted - stop["had"], state["load_after_reload" if reloads else "load"])
        return self.serve(stop["id"], wanted, stop["due"], handed_over=handed_over, reloaded=reloads)
