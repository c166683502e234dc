"""The JSON API under /api/v1. It goes through the same readers, permissions and checks as the pages."""
