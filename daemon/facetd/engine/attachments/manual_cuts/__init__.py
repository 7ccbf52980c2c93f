"""Cuts by hand (Eső, chapter 6): showing a point to a person, and judging what they propose."""
