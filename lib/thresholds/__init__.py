"""Candidate thresholds, their cross-validation scores, and classical diagnostics."""
