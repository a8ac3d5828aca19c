"""Playing a lab, and where its trials run."""
