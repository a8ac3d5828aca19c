"""What a lab will do, found before it runs."""
