"""What an installed orbemu tells pytest to load.

pytest refuses a module that comes under two names. Coming by way of this one, the plugin always has
its own name, so `-p pytest_orbemu` does no harm.
"""

pytest_plugins = ["pytest_orbemu"]
