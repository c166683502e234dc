"""One outbox, with retries, for all of the site's email."""
