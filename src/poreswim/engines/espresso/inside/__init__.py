"""What runs inside ESPResSo's own interpreter. It needs only numpy and ESPResSo, and Python 3.8."""
