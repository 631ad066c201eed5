"""What a robot may have beside its legs. Each folder has `load(settings, core)`: see core/core.py.

A setting, which is a table of the wiring file, loads the folder of its name.
"""
