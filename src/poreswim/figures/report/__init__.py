"""The parts of summary.html. Each function returns HTML, in which all that a user wrote is escaped."""
