"""What a district mails to its applicants."""
