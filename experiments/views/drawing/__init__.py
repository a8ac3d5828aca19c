"""A converged tree as a still picture, in DOT or SVG."""
