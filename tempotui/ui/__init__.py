"""The screen: it shows snapshots and sends commands."""
