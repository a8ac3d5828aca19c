"""From YAML to a checked lab, and back."""
