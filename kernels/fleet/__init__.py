"""The problem and its routes under the rules for fleets. The paper's problem never runs any of this."""
