"""Matching traces of fixes to streets, by a hidden Markov model."""
