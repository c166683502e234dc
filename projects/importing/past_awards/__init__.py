"""Projects from before the site, brought into a round by an admin."""
