"""The parts of summary.html. The modules gather facts, and the Jinja2 templates in templates/ put them into words."""
