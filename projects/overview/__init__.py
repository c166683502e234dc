"""Home pages, the list of projects, and a project's page."""
