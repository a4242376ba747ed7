"""The questions of `ledfx layout map`."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from ledfx.chips.chip import Chip
from ledfx.errors import InputError
from ledfx.layout.schema import Pixel
from ledfx.tools.mapper.answers import COLOR_NAMES, Answers, Color, Place, Spot, color_named, parse_reply
from ledfx.tools.mapper.grouping import Grouping, fitting_grouping
from ledfx.tools.mapper.progress import Progress, Step
from ledfx.tools.mapper.prompt import Prompt
from ledfx.tools.mapper.survey import Survey

HELP = """\
One output is lit at a time. Say where it is, and its colour (r, g, b or w):
  3 2 r       at x = 3, y = 2, in any unit; y grows downward
  Esc r       under this key. Pressing a key gives its name
  Fn 11 5 r   under this key, which is at this place
  Enter       nothing is lit. `skip 12` and `skip chip` pass over more
  undo        take back the last answer
  done        write the layout now
  quit        stop here; the same command goes on later"""

_YES, _NO = ("y", "yes"), ("n", "no")


class _Command(Exception):
    """`undo`, `done` or `help`, which any question takes for an answer."""


class Interview:
    def __init__(
        self,
        chips: Sequence[Chip],
        progress: Progress,
        path: Path,
        keys: Mapping[str, Pixel],
        prompt: Prompt,
        light: Callable[[tuple[int, int] | None], None],
        say: Callable[[str], None],
    ) -> None:
        self.chips, self.progress, self.path, self.keys = chips, progress, path, keys
        self.prompt, self.light, self.say = prompt, light, say
        self.surveys: list[Survey] = []

    def run(self) -> None:
        """Returns when the layout is to be written. Raises EOFError if the user stops before that."""
        self.say(HELP)
        while True:
            try:
                step = self._next_step()
            except InputError as error:
                self.say(f"  {error}")
                continue
            except _Command as command:
                if command.args[0] == "done":
                    return
                if command.args[0] != "undo":
                    self.say(HELP)
                    continue
                self.say("  Taken back." if self.progress.steps else "  There is nothing to take back.")
                del self.progress.steps[-1:]
            else:
                self.progress.steps.append(step)
            self.progress.save(self.path)

    def _next_step(self) -> Step:
        answers = self.progress.answers(self.chips)
        self.surveys = [Survey(chip, answers[n], self.progress.grouping(n)) for n, chip in enumerate(self.chips)]
        for number, survey in enumerate(self.surveys):
            if len(survey.answers) < len(survey.chip.outputs):
                return self._about_grouping(number) or self._about_pattern(number) or self._about_output(number)
        self.light(None)
        raise _Command("help" if self._ask("That was the last output. Enter writes the layout, or `undo`:") else "done")

    def _ask(self, question: str, by_key: bool = False) -> str:
        text = self.prompt.ask(question, by_key=by_key)
        if text.casefold() in ("quit", "exit"):
            raise EOFError
        if text.casefold() in ("undo", "done", "help", "?"):
            raise _Command(text.casefold())
        return text

    def _about_grouping(self, number: int) -> Step | None:
        survey, steps = self.surveys[number], self.progress.steps
        grouping, whole_leds = fitting_grouping(survey.chip, survey.answers)
        if survey.grouping or not grouping or Step(number, declined=grouping) in steps:
            return None
        if whole_leds < 2 and all(step.accepted != grouping for step in steps):
            return None
        self.light(None)
        self.say(_described(grouping, survey.chip))
        reply = self._ask(f"Take the rest of {survey.chip.name} to be the same? [y/n]").casefold()
        if reply not in (*_YES, *_NO):
            raise InputError("answer y or n")
        return Step(number, accepted=grouping) if reply in _YES else Step(number, declined=grouping)

    def _about_pattern(self, number: int) -> Step | None:
        survey = self.surveys[number]
        alike = (s for s in reversed(self.surveys[:number]) if (s.grouping, s.leds) == (survey.grouping, survey.leds))
        if not (proposal := survey.proposal({other.chip.name: other.places() for other in alike})):
            return None
        description, answers, output = proposal
        self.say(description)
        self.light((number, output))
        text = self._ask(f"{self._title(number, output)} Is it {answers[output]}? y, or say where it is:")
        if text.casefold() in _YES:
            return self._step(number, answers)
        return self._about_output(number, output, None if text.casefold() in _NO else text)

    def _about_output(self, number: int, output: int | None = None, text: str | None = None) -> Step:
        survey = self.surveys[number]
        output = survey.open_outputs()[0] if output is None else output
        color = survey.color_of(output)
        if text is None:
            self.light((number, output))
            question = f"Where is the {COLOR_NAMES[color]} light?" if color else "Where, and which colour?"
            text = self._ask(f"{self._title(number, output)} {question}", by_key=True)
        if skip := re.fullmatch(r"(?i)(?:skip\s*(chip|[1-9][0-9]{0,5})?)?", text):
            return self._step(number, _skipped(survey, output, skip[1] or "1"))
        key, place, given_color = parse_reply(text)
        spot = Spot(*(place or self._place_of(str(key))), given_color or color or self._color(), key)
        self.say(f"  {spot}")
        return self._step(number, survey.implied(output, spot))

    def _place_of(self, key: str) -> Place:
        spots = (spot for survey in self.surveys for spot in survey.answers.values() if spot and spot.key == key)
        if known := next(spots, None) or self.keys.get(key):
            return known.x, known.y
        text = self._ask(f"  No usual keyboard has a key {key!r}. If yours does, give its x and y:")
        place = parse_reply(text).place if text else None
        if not place:
            raise InputError("that output again; `help` shows the answers")
        return place

    def _color(self) -> Color:
        while not (color := color_named(self._ask("  Which colour: r, g, b or w?"))):
            pass
        return color

    def _title(self, number: int, output: int) -> str:
        done, total = sum(len(s.answers) for s in self.surveys), sum(len(chip.outputs) for chip in self.chips)
        return f"[{done}/{total}] {self.chips[number].name}.{self.chips[number].outputs[output]}:"

    def _step(self, number: int, answers: Answers) -> Step:
        return Step(number, {self.chips[number].outputs[output]: spot for output, spot in answers.items()})


def _skipped(survey: Survey, output: int, how_many: str) -> Answers:
    """As if that many questions in a row had been answered with nothing."""
    outputs = survey.open_outputs()
    whole_chip = not how_many.isdecimal()
    dark: Answers = {}
    left = len(outputs) if whole_chip else int(how_many)
    for following in outputs if whole_chip else outputs[outputs.index(output) :]:
        if left and following not in dark:
            dark, left = dark | survey.implied(following, None), left - 1
    return dark


def _described(grouping: Grouping, chip: Chip) -> str:
    if len(grouping.colors) == 1:
        return f"So far every LED has one output, and is {COLOR_NAMES[grouping.colors[0]]}."
    first = zip(grouping.colors, grouping.leds(chip)[0], strict=True)
    example = ", ".join(f"{COLOR_NAMES[color]} on {chip.outputs[output]}" for color, output in first)
    return f"So far every LED is wired alike, as in {example}. If all are, one answer will do for each."
