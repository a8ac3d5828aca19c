"""Labs from elsewhere than a lab file: generators, and other tools' files."""
