"""Speed and memory. Run these on an idle machine; docs/performance.md holds the results."""
