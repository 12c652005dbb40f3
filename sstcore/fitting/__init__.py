"""Robust local regression on a polynomial and daily harmonics."""
