"""Each figure is a ratio to a peer in the same run. `make bench` runs them all; `make bench ONLY=slider` runs one."""
