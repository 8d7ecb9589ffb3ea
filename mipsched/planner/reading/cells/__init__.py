"""What one cell says: a title, a date, days of the week."""
