"""What runs inside a worker of the daemon. No other part of the daemon runs plugin code."""
