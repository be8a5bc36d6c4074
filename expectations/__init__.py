"""The Great Expectations suites, as JSON files, and what runs them. The library itself loads on first use."""

from expectations.inputs import Validation, validate_inputs

__all__ = ["Validation", "validate_inputs"]
