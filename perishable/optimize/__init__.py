"""Plans and bounds for known demand."""
