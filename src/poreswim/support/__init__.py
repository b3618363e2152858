"""What every package needs: files, errors, identities, caches, limits and text."""
