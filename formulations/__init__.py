"""The built-in Pyomo formulations, found through entry points as any plug-in is."""
