"""What runs the controller: its options, clock, connections, files and control socket."""
