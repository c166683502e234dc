"""What the whole program has bought: the dashboard, its PDF and the statewide report."""
