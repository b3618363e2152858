"""Statistics that know no observable: MSDs, slopes, errors and resampling, and tables on disk."""
