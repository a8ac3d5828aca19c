"""The Unix socket through which a running controller is asked and told things."""
