"""A firm on a test's server, changed as its screen does."""

from pathlib import Path

CUSTOMERS = """Customer No,Name,lat,lon
depot,Yard,47.00,9.00
A,Ash,47.05,9.00
B,Beech,47.10,9.01
C,Cedar,47.12,9.06
D,Dogwood,46.95,9.00
"""
ORDERS = """Date,Customer No,Crates
17.03.2031,A,10
17.03.2031,B,5
17.03.2031,B,4
18.03.2031,D,10
"""
VANS = "vehicle,capacity\nSam,40\nKim,40\n"


class Firm:
    """`view` is the server's latest answer about it."""

    def __init__(self, server, name="Alpina"):
        self.server = server
        self.id = server.api.post("/api/firms", json={"name": name}).json()["id"]
        self.path = f"/api/firms/{self.id}"
        self.refresh()

    def refresh(self):
        return self._take(self.server.api.get(self.path))

    def put(self, role, content, name=None):
        """The `content` is a path, a text or bytes."""
        return self._take(self.server.api.put(f"{self.path}/files/{role}", files=_form(content, name or f"{role}.csv")))

    def remove(self, role):
        return self._take(self.server.api.delete(f"{self.path}/files/{role}"))

    def add_history(self, content):
        return self._take(self.server.api.post(f"{self.path}/history", files=_form(content, "history.csv")))

    def ask_for(self, change, **details):
        """Returns the server's answer, which may be a refusal."""
        edition = {"edition": self.view["edition"]} if "table" in details else {}
        return self.server.api.post(f"{self.path}/changes", json={"change": change, **edition, **details})

    def change(self, change, **details):
        return self._take(self.ask_for(change, **details))

    def set(self, **settings):
        return self.change("settle", settings=settings)

    def choose(self, label):
        """Takes the first choice whose label has these words."""
        choice = next(one for message in self.messages() for one in message["choices"] if label in one["label"])
        return self.change("settle", settings=choice["settings"], columns=choice["columns"])

    def messages(self, kind=None):
        return [one for one in self.view["preview"]["messages"] if kind in (None, one["kind"])]

    def table(self, role):
        return next(table for table in self.view["preview"]["tables"] if table["role"] == role)

    def fields(self, role="customers"):
        return [column["field"] for column in self.table(role)["columns"]]

    def places(self):
        return {place["id"]: (place["y"], place["x"]) for place in self.view["preview"]["places"]}

    def plan(self):
        """Returns the path of the new day, once its search has ended. `plan_path` is that of the search."""
        answer = self.server.api.post(f"{self.path}/days")
        assert answer.status_code == 202, answer.text
        self.plan_path = f"/api/plans/{answer.json()['plan']}"
        self.status = self.server.ended(self.plan_path)
        return f"/api/days/{answer.json()['day']}"

    def _take(self, answer):
        assert answer.status_code == 200, answer.text
        self.view = answer.json()
        return self.view


def _form(content, name):
    return {"file": (content.name, content.read_bytes()) if isinstance(content, Path) else (name, content)}
