"""What only the study of Lohrmann & Holm needs: its sweeps, its claims and its figures."""
