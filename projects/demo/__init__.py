"""Made-up projects and one-click sign-ins. Installed only by `quantifier serve --demo`."""
