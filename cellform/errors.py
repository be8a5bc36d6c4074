"""The errors that a user can put right."""


class InputError(ValueError):
    """Bad input or settings. Each of `problems` is one whole message, with its remedy."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)
