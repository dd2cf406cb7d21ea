"""Written answers and plots: what a marker is shown, the marks given, and the marking page."""
