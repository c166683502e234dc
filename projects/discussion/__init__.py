"""Comments and attachments on a project."""
