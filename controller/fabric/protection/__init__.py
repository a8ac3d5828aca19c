"""Failover in the switches themselves, by a detour for each link."""
