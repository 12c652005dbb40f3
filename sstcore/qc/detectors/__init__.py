"""One module per kind of sensor failure. Each yields findings from a `Record`."""
