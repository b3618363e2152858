"""What is measured in a case's runs. Each observable is one class: see `base.Observable` and `registry`."""
