"""The paper's 13 claims, tested against a study's tables. docs/claims.md states each test."""
