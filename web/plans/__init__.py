"""The API for single plans, for programs that know no firms or days."""
