"""alternatives.xlsx. Text is always written as text, so no name can become a formula, a number or a link."""
