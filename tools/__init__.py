"""Set-up scripts, benchmarks and the makers of the manual's tables and pictures."""
