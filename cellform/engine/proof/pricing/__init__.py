"""Pricing: the machine sets whose profit is greatest under given duals."""
