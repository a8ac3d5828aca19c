"""The spanning-tree controller. Only `app`, `launch` and `service` do I/O."""
