"""One module for each command. The quantities share one."""
