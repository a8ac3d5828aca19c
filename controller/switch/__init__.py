"""One Catalyst-like switch: inputs and the time go in, ordered effects come out."""
