"""Detour to depot: follow the plan, and after a failure come straight back."""

from .situation import Request


class DetourToDepot:
    def decide(self, request: Request) -> None:
        """The vehicle always goes on."""
