"""Running the site: its data folder, embedded Postgres and web server."""
