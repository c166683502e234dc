"""Stand-ins for released names that the project no longer uses. Only `projects.moved` leads here."""
