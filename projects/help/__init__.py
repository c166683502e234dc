"""The manual in docs/, inside the site."""
