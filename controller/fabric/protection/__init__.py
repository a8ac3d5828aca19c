"""Keeps traffic flowing through any failure: detours, repair, and hand-overs that lose nothing."""
