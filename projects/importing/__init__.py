"""From an uploaded file, through its preview, to what is saved."""
