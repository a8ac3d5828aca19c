"""The MAC table, and UplinkFast's updates to other bridges' tables."""
