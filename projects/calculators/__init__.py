"""Public calculators: pages and the `estimate` command. They store nothing."""
