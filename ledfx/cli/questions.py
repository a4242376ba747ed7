"""Asking questions on a terminal, a line at a time."""

import os
from collections.abc import Sequence

import click

from ledfx.cli.console import say
from ledfx.cli.layout_test import draw
from ledfx.errors import InputError, printable
from ledfx.layout.model import Layout
from ledfx.model.frames import Frame

_MAX_LINE = 200


class TerminalDialogue:
    """Standard input may also be a file of answers. The answer `q` ends the command, as Ctrl-C does."""

    def pick(self, question: str, choices: Sequence[str]) -> int:
        """By its number, or by words that only one choice has. Enter picks only when there is no other choice."""
        say(f"\n{question}")
        for number, choice in enumerate(choices, 1):
            say(f"  {number}. {choice}")
        numbers = [str(number) for number in range(1, len(choices) + 1)]
        folded = [choice.casefold() for choice in choices]
        while True:
            answer = _ask(f"Type 1 to {len(choices)}, or q to quit:" if choices[1:] else "Press Enter, or q to quit:")
            for exact in (numbers, folded):
                if answer in exact:
                    return exact.index(answer)
            matches = [place for place, choice in enumerate(folded) if answer in choice]
            if len(matches) == 1 and not answer.isdigit():
                return matches[0]

    def agree(self, question: str) -> bool:
        while (answer := _ask(f"{question} [y/n]")) not in ("y", "yes", "n", "no"):
            continue
        return answer[0] == "y"

    def draw(self, layout: Layout, frame: Frame) -> None:
        say("")
        if layout.single_color:
            frame = frame.max(axis=1, keepdims=True).repeat(3, axis=1)
        draw(layout, frame.astype(float))


def _ask(prompt: str) -> str:
    click.echo(f"{printable(prompt)} ", nl=False)
    try:
        with open(0, "rb", buffering=0, closefd=False) as unbuffered:  # the mapper may read on after us
            line = unbuffered.readline(_MAX_LINE)
    except OSError:  # the terminal was closed
        line = b""
    answer = line.decode(errors="replace").strip("\ufeff \t\r\n").casefold()
    if not os.isatty(0):
        say(answer)
    if not line:
        raise InputError("the answers ended before the questions did, so nothing is saved; run this in a terminal")
    if answer in ("q", "quit"):
        raise click.Abort
    return answer
