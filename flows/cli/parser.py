"""An argument parser whose errors give a remedy, as those of plant.toml do."""

import argparse
import re
from typing import Any, NoReturn

from cellform.names import did_you_mean
from flows.runtime.exit_codes import BAD_INPUT


class Parser(argparse.ArgumentParser):
    """Subcommands inherit it, so each knows its own flags."""

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> tuple[Any, list[str]]:
        parsed, extra = super().parse_known_args(args, namespace)
        if flags := [word.partition("=")[0] for word in extra if re.match(r"--?[^\d.]", word)]:
            known = [flag for action in self._actions for flag in action.option_strings]
            self.error("\n".join(f"{flag} is not a flag of {self.prog}.{did_you_mean(flag, known)}" for flag in flags))
        if extra:
            self.error(
                f'"{extra[0]}" was not expected. Repeat a flag for each value, as in --cells 3 --cells 4, and put '
                "quotes around a name with spaces."
            )
        return parsed, extra

    def error(self, message: str) -> NoReturn:
        if found := re.match(r"argument COMMAND: invalid choice: '(.*?)' \(choose from (.*)\)", message):
            nearest = did_you_mean(found[1], re.findall(r"\w+", found[2]))
            message = f'"{found[1]}" is not a command.{nearest}'
        self.exit(BAD_INPUT, f"{message}\nSee {self.prog} --help.\n")
