"""The commands that every robot has. Importing a module puts its commands in the table."""

from hexapod.commands import moves, status, info, watch  # noqa: F401, I001  in help's order
from hexapod.core.table import on_demand

on_demand("commands.joint", "joint", moves=True)
on_demand("commands.solving", "solve", "ik", "fk")
on_demand("commands.absent_features", "level", "terrain", "servo", "receiver")
